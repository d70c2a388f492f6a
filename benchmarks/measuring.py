"""Clocks, memory gauges and the table row that the benchmarks share."""

import os
import platform
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from pkgutil import resolve_name
from statistics import median
from tempfile import TemporaryDirectory

import psutil

LABRIG = [sys.executable, "-m", "labrig"]


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    target: str
    met: bool

    def __str__(self) -> str:
        return (
            f"| {self.work} | {self.measured} | {self.target} | {'met' if self.met else 'MISSED'} |"
        )


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def side_by_side(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """Time the works in turn, so that a busy machine slows all alike, and give the medians."""
    rounds = [[seconds(work) for work in works] for _ in range(repeats)]
    return [median(times) for times in zip(*rounds, strict=True)]


def run_quietly(command: Sequence[str | Path]) -> None:
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def time_and_memory(command: Sequence[str | Path]) -> tuple[float, float]:
    """Run a command, and give its seconds and the peak megabytes of all its processes."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([str(part) for part in command], stdout=subprocess.DEVNULL)
    while True:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        with suppress(psutil.TimeoutExpired):
            if process.wait(0.2):
                raise RuntimeError(f"{command} failed")
            return time.perf_counter() - start, peak / 1e6


def megabytes() -> float:
    return float(psutil.Process().memory_info().rss / 1e6)


class MemoryWatch:
    """Notes this process's memory twenty times a second."""

    def __init__(self) -> None:
        self._notes: list[tuple[float, float]] = []
        self._over = threading.Event()

    def __enter__(self) -> "MemoryWatch":
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()

    @property
    def peak(self) -> float:
        return max(size for _, size in self._notes)

    def at(self, moment: float) -> float:
        return min(self._notes, key=lambda note: abs(note[0] - moment))[1]

    def _watch(self) -> None:
        while not self._over.wait(0.05):
            self._notes.append((time.monotonic(), megabytes()))


def report(parts: Mapping[str, str], wanted: Sequence[str]) -> int:
    """Run the wanted parts, or all, and print a Markdown table. The status is 1 if one missed.

    A part is named as module:function. Each gets a process of its own, so that the memory and the
    imports of one cannot weigh on the next.
    """
    if unknown := set(wanted) - set(parts):
        sys.exit(f"There is no part {min(unknown)}. The parts are: {', '.join(parts)}.")
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    machine = f"{platform.system()} {platform.machine()}, {psutil.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}\n")
    print("| Work | Measured | Target | |\n|---|---|---|---|")
    rows: list[Row] = []
    for name in wanted or parts:
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
            for row in pool.submit(_run_part, parts[name]).result():
                print(row, flush=True)
                rows.append(row)
    return int(not all(row.met for row in rows))


def _run_part(part: str) -> list[Row]:
    with TemporaryDirectory() as scratch:
        rows: list[Row] = resolve_name(part)(Path(scratch))
    return rows
