"""Someone at the real window, with a mouse and a keyboard."""

import warnings

import numpy as np
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QColor, QDragEnterEvent, QDropEvent, QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from tests.runs import simulate

LEFT = Qt.MouseButton.LeftButton


def record(path, seed=1, protocol="joint-tension", **more):
    """Make a run without the window."""
    return simulate(path, protocol, seed, **more).path


def pixels_of(widget, colour):
    """Give the x and y of the pixels that have this colour."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    rgb = np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3]
    y, x = np.nonzero(np.abs(rgb - np.array(QColor(colour).getRgb()[:3])).sum(axis=2) < 40)
    return x, y


def place_on(chart, x, y):
    return chart.view.mapFromScene(chart.plot.getViewBox().mapViewToScene(QPointF(x, y)))


class Technician:
    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window

    def until(self, done):
        self.qtbot.waitUntil(lambda: bool(done()), timeout=60_000)

    def settle(self):
        lanes = (self.window.station.lane, *self.window.bench.lanes)
        self.until(lambda: not any(lane.pending for lane in lanes))

    def click(self, button):
        self.until(lambda: button.isVisible() and button.isEnabled())
        QTest.mouseClick(button, LEFT)

    def go(self, step):
        self.click(self.window.top.steps[step])
        self.settle()

    def press(self, key):
        if not self.window.isActiveWindow():
            self.window.activateWindow()
            self.until(self.window.isActiveWindow)
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(key))

    def type(self, entry, text):
        entry = getattr(entry, "editor", entry)
        self.until(lambda: entry.isVisible() and entry.isEnabled())
        entry.setFocus()
        entry.selectAll()
        QTest.keyClick(entry, Qt.Key.Key_Delete)
        QTest.keyClicks(entry, text)
        entry.clearFocus()

    def pick(self, choice, words):
        index = choice.findText(words, Qt.MatchFlag.MatchContains)
        assert index >= 0
        while choice.currentIndex() != index:
            down = choice.currentIndex() < index
            QTest.keyClick(choice, Qt.Key.Key_Down if down else Qt.Key.Key_Up)

    def open_tab(self, tabs, index):
        QTest.mouseClick(tabs.tabBar(), LEFT, pos=tabs.tabBar().tabRect(index).center())

    def dialog(self):
        def shown():
            return [each for each in self.window.findChildren(QDialog) if each.isVisible()]

        self.until(shown)
        return shown()[-1]

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(path) for path in paths])
        at, keys = self.window.rect().center(), Qt.KeyboardModifier.NoModifier
        actions = Qt.DropAction.CopyAction | Qt.DropAction.MoveAction
        for kind in (QDragEnterEvent, QDropEvent):
            with warnings.catch_warnings():  # each Qt wants another type of point here
                warnings.simplefilter("ignore", DeprecationWarning)
                event = kind(at, actions, data, LEFT, keys)
            QApplication.sendEvent(self.window, event)
            assert event.dropAction() == Qt.DropAction.CopyAction
        self.settle()

    def drag(self, chart, handle, load):
        """Drag a handle of the straight part up or down to a load, in the chart's units."""
        self.settle()
        for _ in range(5):  # a layout settles one level with each pass, and moves the handle
            QApplication.processEvents()
            chart.grab()
        start = place_on(chart, handle.pos().x(), handle.pos().y())
        end, surface = place_on(chart, handle.pos().x(), load), chart.view.viewport()
        QTest.mouseMove(surface, start)
        QTest.mousePress(surface, LEFT, pos=start)
        for share in (0.5, 0.8, 1):
            self.qtbot.wait(20)  # pyqtgraph passes over moves that come too fast
            QTest.mouseMove(surface, start + (end - start) * share)
        QTest.mouseRelease(surface, LEFT, pos=end)
        self.settle()

    def start_test(self, **simulator):
        page, station = self.window.specimen, self.window.station
        station.simulator = {"seed": 1, **simulator}
        self.go("specimen")
        for step, key in ((page.zero, "F4"), (page.start, "F5")):
            self.until(step.isEnabled)
            self.press(key)
        self.until(lambda: self.window.current != "specimen")

    def await_review(self):
        self.until(lambda: self.window.current == "review" and self.window.review.run)
        self.settle()
