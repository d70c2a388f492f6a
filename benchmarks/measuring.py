"""Clocks, memory gauges and the table row that the benchmarks share."""

import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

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


def report(parts: Mapping[str, Callable[[Path], Sequence[Row]]], wanted: Sequence[str]) -> int:
    """Run the wanted parts, or all, and print a Markdown table. The status is 1 if one missed."""
    import platform
    from tempfile import TemporaryDirectory

    if unknown := set(wanted) - set(parts):
        sys.exit(f"There is no part {min(unknown)}. The parts are: {', '.join(parts)}.")
    print(f"{platform.system()} {platform.machine()}, {psutil.cpu_count()} cores, ", end="")
    print(
        f"Python {platform.python_version()}\n\n| Work | Measured | Target | |\n|---|---|---|---|"
    )
    rows: list[Row] = []
    for name in wanted or parts:
        with TemporaryDirectory() as scratch:
            for row in parts[name](Path(scratch)):
                print(row, flush=True)
                rows.append(row)
    return int(not all(row.met for row in rows))
