"""Opening the window, or saying why it cannot be opened."""

import os
import subprocess
import sys
from importlib import import_module

from labrig.errors import LabrigError

_PROBE_PATIENCE = 60.0
_LINUX_REMEDY = (
    "On Debian or Ubuntu, install them with: sudo apt install libegl1 libgl1 libglib2.0-0 "
    "libdbus-1-3 libfontconfig1 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 "
    "libxcb-shape0"
)
_REINSTALL = "Install it again with: pip install --force-reinstall PySide6-Essentials"


def open_window() -> None:
    if problem := why_no_window():
        raise LabrigError(
            f"The window cannot open. {problem}\nThe commands of `labrig --help` need none."
        )
    from labrig.gui.application import run_window

    run_window()


def why_no_window(platform: str | None = None) -> str:
    """Give the cause and its remedy, or no text if a window can open. `platform` is Qt's."""
    environment = dict(os.environ) | ({"QT_QPA_PLATFORM": platform} if platform else {})
    names = ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY")
    if sys.platform not in ("win32", "darwin") and not any(map(environment.get, names)):
        return "There is no display: run labrig on a desktop, or connect with `ssh -X`."
    try:
        probe = subprocess.run(
            [sys.executable, "-P", "-m", "labrig.gui.probe"],
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PROBE_PATIENCE,
        )
    except subprocess.TimeoutExpired:
        return "The display does not answer."
    if probe.returncode:
        return _explained(probe.stdout.strip() or probe.stderr.strip()[-300:])
    try:
        import_module("labrig.gui.application")
    except ImportError as error:
        return _explained(str(error))
    return ""


def _explained(cause: str) -> str:
    cause = cause.rstrip(".") or "it stopped at once"
    if "shared object" in cause:
        return f"Some of Qt's system libraries are missing ({cause}). {_LINUX_REMEDY}"
    if "display" in cause.lower():
        return f"There is no display that Qt can use ({cause})."
    if "platform plugin" in cause:
        return f"Qt has no such platform ({cause}). Check or unset QT_QPA_PLATFORM."
    return f"Qt cannot start ({cause}). {_REINSTALL}"
