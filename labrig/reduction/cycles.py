"""The cycles of a record: their peaks, stiffness, dissipated energy and damping."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from labrig.reduction.noise import block_means, is_only_noise, moving_mean, noise_of, snapped
from labrig.reduction.record import (
    FEWEST_POINTS,
    Record,
    clean_record,
    deflection_sign,
    has_two_sides,
    stronger_side,
)
from labrig.reduction.result import Cycle, Floats

MOST_SAMPLES = 100_000
LEAST_TRAVEL = 0.004
"""A smaller turn of the deflection, as a share of its range, is not a cycle."""
LEAST_UNLOADING = 0.4
"""A one-sided cycle lets off this share of its load, where a rest between strokes loses a few %."""
LEAST_LOAD = 0.02


def is_reversed(deflection: ArrayLike, load: ArrayLike) -> bool:
    """Whether the specimen was loaded both ways, so that each side has its own envelope."""
    return has_two_sides(clean_record(deflection, load))


def find_cycles(deflection: ArrayLike, load: ArrayLike) -> list[Cycle]:
    """The whole cycles of a record, in order. A monotonic record has none.

    A one-sided cycle runs from one unloaded state to the next. A reversed cycle runs from the
    starting deflection to one side, to the other, and back.
    """
    record = clean_record(deflection, load)
    if len(record.load) < FEWEST_POINTS or any(
        is_only_noise(values, noise_of(values)) for values in (record.deflection, record.load)
    ):
        return []
    load_sign = stronger_side(record)
    x_sign = deflection_sign(record, load_sign)
    block = len(record.load) // MOST_SAMPLES + 1
    x, x_noise = _quieted(x_sign * (record.deflection - record.deflection[0]), block)
    y, y_noise = _quieted(load_sign * record.load, block)
    travel = max(LEAST_TRAVEL, 9 * x_noise)
    two_sides = has_two_sides(record)
    if two_sides:
        bounds = _reversed_bounds(x, travel)
    else:
        bounds = _one_sided_bounds(x, y, travel, max(LEAST_LOAD, 9 * y_noise))
    samples = [min(row * block + block // 2, len(record.load) - 1) for row in bounds]
    sides = (1, -1) if two_sides else (load_sign,)
    return [
        _measure(record, number, start, stop, sides, x_sign * load_sign)
        for number, (start, stop) in enumerate(pairwise(samples), start=1)
    ]


def _quieted(values: Floats, block: int) -> tuple[Floats, float]:
    """A channel as a share of its range, lightly smoothed if it is dense, and its noise."""
    scaled = snapped(block_means(values, block) / np.ptp(values))
    noise = noise_of(scaled)
    if len(scaled) < 2000 or noise < LEAST_TRAVEL / 9:
        return scaled, min(noise, 0.01)
    return moving_mean(scaled, 2), noise / math.sqrt(5)


def _turns(x: Floats, travel: float) -> list[int]:
    """The rows of alternate least and greatest deflections, each `travel` or more from the last.

    The first is a least one. The last is as far as the record got, whether it turned there or not.
    """
    rising = np.diff(x) > 0
    rows = [0, *(np.flatnonzero(rising[1:] != rising[:-1]) + 1).tolist(), len(x) - 1]
    turns, direction, extreme = [0], -1, float(x[0])
    for row, value in zip(rows, x[rows].tolist(), strict=True):
        onward = direction * (value - extreme)
        if onward > 0:
            turns[-1], extreme = row, value
        elif onward < -travel:
            turns.append(row)
            direction, extreme = -direction, value
    return turns


def _one_sided_bounds(x: Floats, y: Floats, travel: float, least_load: float) -> list[int]:
    turns = _turns(x, travel)
    valleys, reloaded = [], False
    for top, bottom, after in zip(turns[1::2], turns[2::2], [*turns[3::2], None], strict=False):
        fall = y[top] - y[top : bottom + 1].min()
        if fall < max(LEAST_UNLOADING * y[top], least_load):
            continue
        if after is not None and y[bottom : after + 1].max() - y[bottom] > fall / 3:
            reloaded = True
        elif bottom != turns[2::2][-1]:
            continue
        valleys.append(bottom)
    if not reloaded:
        return []
    # Slack and idle time before the first loading belong to no cycle.
    stirred = int(np.argmax(y > y[0] + least_load))
    idle = np.flatnonzero(y[:stirred] <= y[0] + least_load / 4)
    start = int(idle[-1]) if len(idle) else 0
    lowest = start - int(np.argmin(y[start::-1][: 2 * (stirred - start) + 1]))
    return [lowest, *(valley for valley in valleys if valley > lowest)]


def _reversed_bounds(x: Floats, travel: float) -> list[int]:
    moved = int(np.argmax(np.abs(x) > travel))
    x = x if x[moved] > 0 else -x
    turns = _turns(x, travel)
    bounds = [int(np.flatnonzero(x[: moved + 1] <= 0).max(initial=0))]
    for top, bottom, after in zip(turns[1::2], turns[2::2], turns[3::2], strict=False):
        # A loop that has drifted off the starting deflection is cut at its own middle.
        level = 0.0 if x[bottom] < 0 < x[top] else (x[top] + x[bottom]) / 2
        back = x[bottom : after + 1]
        if back[-1] >= level:
            bounds.append(bottom + int(np.argmax(back >= level)))
        elif after == turns[-1] and back[-1] - back[0] > 0.2 * (level - back[0]):
            bounds.append(after)
    return [bounds[0], *(bound for bound in bounds if bound > bounds[0])]


def _measure(
    record: Record, number: int, start: int, stop: int, sides: tuple[int, ...], along: int
) -> Cycle:
    """Ed is the integral of load over deflection. Damping = Ed / (2 pi Ep), following EN 12512.

    Ep is F v / 2 at the peak, summed over the cycle's one or two halves. The stiffness is the
    secant from peak to peak, or from the start of a one-sided cycle to its peak. `along` is -1 if
    deflection falls as load rises.
    """
    x, y = along * record.deflection[start : stop + 1], record.load[start : stop + 1]
    energy = float(np.trapezoid(y, x))
    peaks = {
        side: (side * float((side * x).max()), side * float((side * y).max())) for side in sides
    }
    ends = [*peaks.values(), (float(x[0]), float(y[0]))]
    travel, swing = abs(ends[0][0] - ends[1][0]), abs(ends[0][1] - ends[1][1])
    centre = float(x[0]) if len(sides) == 1 else float(along * record.deflection[0])
    if len(sides) == 2 and not x.min() < centre < x.max():
        centre = float(x.min() + x.max()) / 2
    stored = sum(abs(load * (deflection - centre)) / 2 for deflection, load in peaks.values())
    positive, negative = peaks.get(1), peaks.get(-1)
    return Cycle(
        number=number,
        start=int(record.rows[start]),
        stop=int(record.rows[stop]),
        positive_load=positive and positive[1],
        positive_deflection=positive and along * positive[0],
        negative_load=negative and negative[1],
        negative_deflection=negative and along * negative[0],
        stiffness=swing / travel if travel > 0 else None,
        energy=energy,
        damping=energy / (2 * math.pi * stored) if stored > 0 else None,
    )
