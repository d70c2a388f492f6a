"""Which statistic of the rows above it a row holds, to the digits that it shows."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

SPREADS = frozenset({"sd", "cov", "error", "variance"})
TELLING = SPREADS | {"mean", "sum"}
"""A specimen may well equal the least, the median or the count of the others, but seldom these."""

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Measure:
    """A column of numbers, with the cells that they were read from."""

    values: NDArray[np.float64]
    text: Sequence[str]

    def step(self, row: int) -> float:
        """The size of a cell's last digit."""
        value = float(self.values[row])
        digits = re.sub(r"\D", "", re.split("[eE]", self.text[row])[0]).lstrip("0")
        if not value or not digits:
            return 0.0
        return 10.0 ** (math.floor(math.log10(abs(value))) + 1 - len(digits))

    def usual_step(self, rows: Rows) -> float:
        steps = (self.step(row) for row in rows[-20:] if math.isfinite(self.values[row]))
        return min(filter(None, steps), default=0.0)


@dataclass(frozen=True)
class Match:
    """`columns` counts the varying columns that agree on the `statistics`.

    `is_foreign` says that a value could hardly be a specimen's: it has more decimals than those
    above, or lies far from them. `is_low` says that one lies well below them, as a spread does.
    """

    statistics: frozenset[str] = frozenset()
    columns: int = 0
    is_foreign: bool = False
    is_low: bool = False

    @property
    def is_telling(self) -> bool:
        return bool(self.statistics & TELLING)


def match(measures: Sequence[Measure], row: int, above: Rows) -> Match:
    """The statistics of the rows `above` that most of a row's numbers equal."""
    found: list[set[str]] = []
    is_foreign = is_low = False
    for measure in measures:
        value, values = float(measure.values[row]), measure.values[above]
        values = values[np.isfinite(values)]
        if not math.isfinite(value) or len(values) < 2 or not 0 < np.ptp(values) < 1e100:
            continue
        step, usual = measure.step(row), measure.usual_step(above)
        found.append(_equalled(value, values, step, usual))
        is_far = abs(value - values.mean()) > max(4 * values.std(ddof=1), abs(values.mean()) / 2)
        is_foreign |= bool(is_far and len(values) > 2) or 0 < step < usual / 2
        is_low |= len(values) > 2 and bool(value < 0.8 * np.abs(values).min())
    counts = {name: sum(name in names for names in found) for names in found for name in names}
    agreed = {name: count for name, count in counts.items() if count > len(found) / 2}
    return Match(frozenset(agreed), max(agreed.values(), default=0), is_foreign, is_low)


def _equalled(value: float, values: NDArray[np.float64], step: float, usual: float) -> set[str]:
    """A statistic is rounded, and may come from values that were rounded afterwards."""
    count, mean, sd = len(values), float(values.mean()), float(values.std(ddof=1))
    slack = min(usual / math.sqrt(count), sd / 20)
    figures = [("mean", mean, slack), ("sum", mean * count, slack * count), ("count", count, 0.0)]
    figures += [("least", values.min(), 0.0), ("most", values.max(), 0.0)]
    figures += [("median", np.median(values), 0.0), ("range", np.ptp(values), 0.0)]
    for spread in (sd, float(values.std())):
        figures += [("sd", spread, slack), ("variance", spread**2, 2 * spread * slack)]
        figures += [("error", spread / math.sqrt(count), slack / math.sqrt(count))]
        figures += [
            ("cov", k * spread / abs(mean), k * slack / abs(mean)) for k in (1, 100) if mean
        ]
    return {
        name
        for name, figure, allowed in figures
        if abs(value - figure) <= 0.501 * step + allowed + 1e-9 * abs(figure)
    }
