"""A very long day in one window."""

import gc
import math
import time
from pathlib import Path

import numpy as np
import psutil
from PySide6.QtCore import QObject, QTimer

from benchmarks.measuring import Row, megabytes
from labrig.gui.autopilot import Autopilot
from labrig.storage import read_run

SPECIMENS = 200
_SETTLED = 20
_LISTING = 0.1  # MB for each specimen: the series keeps its result and its thinned curve
_FREEZE = 20


def many_specimens(folder: Path) -> list[Row]:
    process, counts = psutil.Process(), {}
    with Autopilot(folder, sample_rate=10) as pilot:
        for number in range(1, SPECIMENS + 1):
            pilot.test_specimen(speed=math.inf, seed=number)
            if number in (_SETTLED, SPECIMENS):
                until = time.monotonic() + 2
                pilot.wait_until(lambda: time.monotonic() > until)  # noqa: B023
                gc.collect()
                handles = getattr(process, "num_handles" if psutil.WINDOWS else "num_fds")()
                objects = len(pilot.window.findChildren(QObject))
                counts[number] = (megabytes(), process.num_threads(), handles, objects)
    first, last = counts[_SETTLED], counts[SPECIMENS]
    names = ("MB", "threads", "handles", "Qt objects")
    pairs = zip(first, last, names, strict=True)
    measured = ", ".join(f"{before:.0f} to {after:.0f} {name}" for before, after, name in pairs)
    met = last[0] - first[0] <= _LISTING * (SPECIMENS - _SETTLED)
    met &= all(after <= before for before, after in zip(first[1:], last[1:], strict=True))
    met &= len(list(folder.glob("*.h5"))) == SPECIMENS
    work = f"{SPECIMENS} specimens in one window, from the {_SETTLED}th to the last"
    return [Row(work, measured, f"no growth but the series' list, {_LISTING} MB a run", met)]


def frozen(folder: Path) -> list[Row]:
    """Keep the window's thread busy in Python, which also competes for the interpreter."""

    def freeze() -> None:
        recording.append(pilot.window.station.testing)
        until = time.monotonic() + _FREEZE
        while time.monotonic() < until:
            pass
        journal = next(folder.glob("*.journal"))
        waited.append(time.time() - journal.stat().st_mtime)

    recording: list[bool] = []
    waited: list[float] = []
    with Autopilot(folder, sample_rate=1000) as pilot:
        QTimer.singleShot(5000, freeze)
        saved = pilot.test_specimen(speed=1, seed=1, duration=_FREEZE + 8)
    assert saved and recording == [True]
    times = read_run(saved.path).time
    assert times is not None
    lost = int(np.round(np.diff(times) * 1000 - 1).sum())
    measured = (
        f"{lost} of {len(times):,} rows lost; the journal was {waited[0]:.2f} s old at the thaw"
    )
    work = f"The window frozen for {_FREEZE} s at 1,000 rows/s"
    return [Row(work, measured, "none lost; under 0.5 s", lost == 0 and waited[0] < 0.5)]
