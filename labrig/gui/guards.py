"""Keeping the program alive, and its test safe, whatever happens in the window."""

import gc
import logging
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from types import TracebackType

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QTimer

from labrig.errors import LabrigError
from labrig.model.history import now
from labrig.storage.naming import settings_folder

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class Guards:
    """In force from its making until `remove`."""

    def __init__(self, complain: Callable[[str], None], close: Callable[[], None]) -> None:
        self._complain = complain
        self._logged: set[str] = set()
        self._hook, sys.excepthook = sys.excepthook, self._report
        # A widget that Python collects on the recorder's thread would crash Qt. The collector's
        # timer also lets Python see a signal while Qt waits for events.
        self._collecting = gc.isenabled()
        self._collector = GarbageCollector(interval=0.25)
        self._handlers = {
            number: signal.signal(number, lambda *_: QTimer.singleShot(0, close))
            for number in (getattr(signal, name) for name in _SIGNALS if hasattr(signal, name))
        }

    def remove(self) -> None:
        sys.excepthook = self._hook
        self._collector.timer.stop()
        if self._collecting:
            gc.enable()
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def _report(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        if isinstance(error, LabrigError):
            self._complain(str(error))
            return
        place = "".join(traceback.format_tb(trace))
        if place in self._logged:  # a fault in drawing comes again with each frame
            return
        self._logged.add(place)
        logging.getLogger(__name__).error("A fault in the window", exc_info=error)
        log = settings_folder() / "window.log"
        with suppress(OSError):
            log.parent.mkdir(parents=True, exist_ok=True)
            with log.open("a", encoding="utf-8", errors="replace") as file:
                file.write(f"{now()}\n{''.join(traceback.format_exception(error))}\n")
        self._complain(
            f"The window met a fault of its own: {error!r}. A recording is not affected. "
            f"The details are in {log}."
        )
