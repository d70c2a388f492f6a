"""Readings that leap away from their neighbours and straight back."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from labrig.reduction.noise import FEWEST_FOR_NOISE, noise_of
from labrig.reduction.result import Floats

Rows = NDArray[np.intp]

# The factors are not round, so that readings in whole steps never tie with them.
OVER_NOISE = 7.1
OVER_NEARBY_STEPS = 4.1
LEAST_SHARE_OF_RANGE = 0.0081
ABRUPT = 0.751
LEAST_BURST = 0.0301
MOST_LEAPS = 200
NEARBY = 12
DENSE = 100
"""From this many samples on, a spike may be two samples long, or lie at an end of the record."""


def without_spikes(values: Floats, *, may_end_in_a_leap: bool = False) -> tuple[Floats, int]:
    """Replace each spike by the line between its neighbours, and count the samples replaced."""
    if len(values) < FEWEST_FOR_NOISE:
        return values, 0
    steps = np.abs(np.diff(values))
    span = _usual_range(values)
    least = max(OVER_NOISE * noise_of(values), LEAST_SHARE_OF_RANGE * span)
    leaps = np.flatnonzero(steps > ABRUPT * least)
    if not len(leaps):
        return values, 0
    spikes = _inner_spikes(values, steps, np.union1d(leaps, leaps + 1), least, span)
    if len(values) >= DENSE:
        ends = [0] if may_end_in_a_leap else [0, len(values) - 1]
        spikes = np.union1d(spikes, [end for end in ends if _end_spike(values, end)]).astype(int)
        spikes = np.union1d(spikes, _bursts(values, steps, max(least, LEAST_BURST * span)))
    if not len(spikes):
        return values, 0
    sound = np.setdiff1d(np.clip(np.add.outer(spikes, (-1, 1)), 0, len(values) - 1), spikes)
    mended = values.copy()
    mended[spikes] = np.interp(spikes, sound, values[sound])
    return mended, len(spikes)


def _usual_range(values: Floats) -> float:
    ordered = np.sort(values[:: len(values) // 500 + 1])
    spare = len(ordered) // 50 + 1
    return float(ordered[-1 - spare] - ordered[spare])


def _around(values: Floats, rows: Rows, first: int, last: int) -> Floats:
    return np.take(values, rows[:, None] + np.arange(first, last + 1), mode="clip")


def _inner_spikes(values: Floats, steps: Floats, rows: Rows, least: float, span: float) -> Rows:
    """A running median follows every rise, fall and crack, so what it misses is a leap and back."""
    reach = 2 if len(values) >= DENSE else 1
    height = np.abs(values[rows] - np.sort(_around(values, rows, -reach, reach))[:, reach])
    rows, height = rows[height > least], height[height > least]
    arrives = _around(steps, rows, -reach, -1).max(axis=1)
    leaves = _around(steps, rows, 0, reach - 1).max(axis=1)
    # The spike owns two of the nearby steps, and two more spikes may lie close. Pump strokes and
    # cycles in a thin record make more large steps than that.
    width = min(2 * NEARBY, len(steps))
    first = np.clip(rows - NEARBY, 0, len(steps) - width)
    nearby = np.sort(_around(steps, first, 0, width - 1))[:, -7 if reach == 2 else -5]
    abrupt = np.minimum(arrives, leaves) > ABRUPT * height
    # The overshoot of a crack or a stroke does not come back to where it began.
    outside = _around(values, rows, -reach - 1, reach + 1)[:, [0, 1, -2, -1]]
    returns = (np.ptp(outside, axis=1) < ABRUPT * height) | (height > 0.101 * span)
    spikes: Rows = rows[abrupt & returns & (height > OVER_NEARBY_STEPS * nearby)]
    return spikes


def _bursts(values: Floats, steps: Floats, least: float) -> Rows:
    """Find longer glitches: a lone leap, and soon after it an equal one straight back."""
    leaps = np.flatnonzero(steps > least)
    if len(leaps) > MOST_LEAPS:  # so many are the record's own way of moving
        return np.empty(0, dtype=np.intp)
    longest = max(3, len(values) // 100)
    rows: list[int] = []
    for away, back in pairwise(leaps.tolist()):
        there, again = values[away + 1] - values[away], values[back + 1] - values[back]
        if back - away > longest or abs(there + again) > (1 - ABRUPT) * abs(there):
            continue
        around = np.r_[steps[max(away - NEARBY, 0) : away], steps[back + 1 : back + 1 + NEARBY]]
        returns = abs(values[back + 1] - values[away]) < (1 - ABRUPT) * abs(there)
        if returns and abs(there) > OVER_NEARBY_STEPS * around.max():
            rows += range(away + 1, back + 1)
    return np.array(rows, dtype=np.intp)


def _end_spike(values: Floats, end: int) -> bool:
    """An end has one neighbour, so it is a spike only if it leaps far and away from zero."""
    inward = values[: NEARBY + 1] if end == 0 else values[: -NEARBY - 2 : -1]
    leap = abs(inward[0] - inward[1])
    return bool(
        abs(inward[0]) > abs(inward[1])
        and leap > 0.051 * _usual_range(values)
        and leap > 2 * OVER_NEARBY_STEPS * np.abs(np.diff(inward[1:])).max()
    )
