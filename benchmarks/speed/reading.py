"""Reading a machine's CSV export with no hints, against pandas told its dialect."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import Row, side_by_side
from labrig.analysis import open_runs

_SIZE = 100_000_000
_DIALECTS = {
    "plain commas": (",", ".", ""),
    "commas and quotes": (",", ".", '"'),
    "semicolons and decimal commas": (";", ",", ""),
}


def measure(folder: Path) -> list[Row]:
    return [_measure(folder / "export.csv", name, *marks) for name, marks in _DIALECTS.items()]


def _measure(path: Path, name: str, separator: str, decimal: str, quote: str) -> Row:
    rows = _write(path, separator, decimal, quote)
    if open_runs(path)[0].rows != rows:
        raise RuntimeError("The reader lost rows.")
    ours, baseline = side_by_side(
        lambda: open_runs(path),
        lambda: pd.read_csv(path, sep=separator, decimal=decimal, skiprows=4, header=None),
    )
    return Row(
        f"Reading a 100 MB export with {name}, against `pandas.read_csv`",
        f"{ours / baseline:.2f}x: {ours:.2f} against {baseline:.2f} s",
        "at most 1.5x",
        ours <= 1.5 * baseline,
    )


def _write(path: Path, separator: str, decimal: str, quote: str) -> int:
    random, rows = np.random.default_rng(0), 0
    header = "Specimen|Simulated\n\nTime|Extension|Load|Stress\n(s)|(mm)|(N)|(MPa)\n"
    line = "|".join([f"{quote}%.5f{quote}"] * 4) + "\n"
    with path.open("w", encoding="ascii", newline="\r\n") as file:
        file.write(header.replace("|", separator))
        while file.tell() < _SIZE:
            times = (rows + np.arange(50_000)) / 4000
            load = 25_000 * np.tanh(times / 200) + random.normal(0, 10, len(times))
            table = np.column_stack([times, times / 120, load, load / 2027])
            text = (line * len(times)) % tuple(table.ravel())
            file.write(text.replace(".", decimal).replace("|", separator))
            rows += len(times)
    return rows
