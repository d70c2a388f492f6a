"""The reduction and two simple methods that a spreadsheet could apply, behind one signature."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import median_filter

from benchmarks.curves import Answer, Floats
from labrig.reduction import reduce_curve

Method = Callable[[Floats, Floats, float], Answer]
"""Deflection, load and offset in; results out."""


def labrig(deflection: Floats, load: Floats, offset: float) -> Answer:
    result = reduce_curve(deflection, load, offset=offset)
    if result.fit is None or result.yield_load is None or result.yield_rule is None:
        return Answer(np.nan, np.nan, "none", result.ultimate_load)
    return Answer(result.fit.stiffness, result.yield_load, result.yield_rule, result.ultimate_load)


def secant(deflection: Floats, load: Floats, offset: float) -> Answer:
    """The line through the raw samples, interpolated at 10% and 40% of the largest load."""
    x, y = _upright(deflection, load)
    levels = np.array([0.1, 0.4]) * y.max()
    after = [max(int(np.argmax(y >= level)), 1) for level in levels]
    places = [
        np.interp(level, y[row - 1 : row + 1], x[row - 1 : row + 1])
        for level, row in zip(levels, after, strict=True)
    ]
    stiffness = float(levels[1] - levels[0]) / max(float(places[1] - places[0]), 1e-12)
    return _first_crossing(x, y, stiffness, places[0] - levels[0] / stiffness + offset, after[1])


def fixed_range_fit(deflection: Floats, load: Floats, offset: float) -> Answer:
    """A running median of three, then least squares from 20% to 50% of the largest load."""
    x, y = (median_filter(values, 3, mode="nearest") for values in _upright(deflection, load))
    first, last = (int(np.argmax(y >= share * y.max())) for share in (0.2, 0.5))
    part = slice(first, max(last, first + 2))
    compliance, intercept = np.polyfit(y[part], x[part], 1)
    return _first_crossing(x, y, 1 / compliance, intercept + offset, last)


def _upright(deflection: Floats, load: Floats) -> tuple[Floats, Floats]:
    """Whoever made the spreadsheet would put the signs right."""
    return (deflection, load) if np.median(load) >= 0 else (-deflection, -load)


def _first_crossing(x: Floats, y: Floats, stiffness: float, intercept: float, start: int) -> Answer:
    peak = int(y.argmax())
    clearance = y - stiffness * (x - intercept)
    below = start + np.flatnonzero(clearance[start : peak + 1] < 0)
    if not len(below):
        return Answer(stiffness, float(y[peak]), "ultimate", float(y[peak]))
    pair = slice(below[0] - 1, below[0] + 1)
    load = float(np.interp(0, -clearance[pair], y[pair]))
    return Answer(stiffness, load, "offset", float(y[peak]))


METHODS: dict[str, Method] = {"labrig": labrig, "Secant": secant, "Fixed range": fixed_range_fit}
