"""How one quantity follows others: correlation, a straight line and the power law of gravity."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labrig.errors import LabrigError


@dataclass(frozen=True)
class Correlation:
    """Pearson's r over `n` complete pairs, with its two-sided p-value."""

    n: int
    r: float | None
    p: float | None


@dataclass(frozen=True)
class Line:
    """y = intercept + slope x."""

    intercept: float
    slope: float

    def at(self, x: float) -> float:
        return self.intercept + self.slope * x


@dataclass(frozen=True)
class PowerLaw:
    """strength = coefficient x Gpeg^peg_exponent x Gbase^base_exponent."""

    n: int
    coefficient: float
    peg_exponent: float
    base_exponent: float
    r_squared: float
    """Taken on the strengths themselves, not on their logarithms."""

    def at(self, peg_gravity: float, base_gravity: float) -> float:
        peg, base = peg_gravity**self.peg_exponent, base_gravity**self.base_exponent
        return float(self.coefficient * peg * base)


def correlation(x: ArrayLike, y: ArrayLike) -> Correlation:
    """Correlate the pairs that have no NaN. There is no r below 3 pairs, or for a constant.

    p comes from t = r sqrt((n - 2) / (1 - r^2)), with n - 2 degrees of freedom.
    """
    from scipy.special import betainc

    xs, ys = _complete(x, y)
    if len(xs) < 3 or _is_constant(xs) or _is_constant(ys):
        return Correlation(len(xs), None, None)
    r = float(np.corrcoef(xs, ys)[0, 1])
    return Correlation(len(xs), r, float(betainc(len(xs) / 2 - 1, 0.5, 1 - r * r)))


def fit_line(x: ArrayLike, y: ArrayLike) -> Line | None:
    """Fit by least squares the pairs that have no NaN. There is no line unless x varies."""
    xs, ys = _complete(x, y)
    if len(xs) < 2 or _is_constant(xs):
        return None
    apart = xs - xs.mean()
    slope = float(apart @ (ys - ys.mean()) / (apart @ apart))
    return Line(float(ys.mean() - slope * xs.mean()), slope)


def fit_power_law(strength: ArrayLike, peg_gravity: ArrayLike, base_gravity: ArrayLike) -> PowerLaw:
    """Fit ln F = ln C + a ln Gpeg + b ln Gbase by least squares (Miller and Schmidt 2004)."""
    table = _complete(strength, peg_gravity, base_gravity)
    n = table.shape[1]
    if n < 4:
        raise LabrigError(f"The power law needs at least 4 specimens with both gravities, not {n}.")
    if table.min() <= 0:
        raise LabrigError("The power law needs strengths and gravities above zero.")
    logs = np.log(table)
    terms = np.column_stack([np.ones(n), logs[1], logs[2]])
    found, _, rank, _ = np.linalg.lstsq(terms, logs[0], rcond=1e-8)
    if rank < 3 or _is_constant(table[0]) or abs(found[0]) > 200:
        raise LabrigError(
            "The power law needs strengths that vary, and peg and base gravities that vary "
            "apart from each other."
        )
    unexplained = np.sum((table[0] - np.exp(terms @ found)) ** 2) / (n * table[0].var())
    return PowerLaw(n, math.exp(found[0]), float(found[1]), float(found[2]), float(1 - unexplained))


def _complete(*columns: ArrayLike) -> NDArray[np.float64]:
    table = np.array(columns, dtype=np.float64)
    return table[:, np.isfinite(table).all(axis=0)]


def _is_constant(values: NDArray[np.float64]) -> bool:
    return bool(np.ptp(values) <= 1e-12 * np.abs(values).max())
