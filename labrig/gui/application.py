"""Starting Qt, and running the window until it is closed."""

from PySide6.QtWidgets import QApplication

from labrig.acquisition.preferences import Preferences
from labrig.gui.window import Window


def application() -> QApplication:
    """Give the program's one QApplication, making it if need be."""
    running = QApplication.instance()
    app = running if isinstance(running, QApplication) else QApplication(["labrig"])
    app.setApplicationName("labrig")
    if app.style().name() != "fusion":
        app.setStyle("Fusion")
    return app


def run_window() -> None:
    app, preferences = application(), Preferences.load()
    window = Window(preferences)
    app.aboutToQuit.connect(window.shut_down)  # when the user logs off, `exec` may never return
    try:
        if preferences.geometry:
            window.show()
        else:
            window.resize(app.primaryScreen().availableSize())
            window.showMaximized()
        window.fit_text()
        app.exec()
    finally:
        window.shut_down()
