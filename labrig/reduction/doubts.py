"""The warnings. Each function yields a sentence for every doubt that it finds."""

from collections.abc import Iterator

import numpy as np

from labrig.reduction.envelope import LoadingCurve
from labrig.reduction.noise import step_of
from labrig.reduction.offset import OffsetYield
from labrig.reduction.record import Record
from labrig.reduction.result import Envelope, Fit, Floats
from labrig.reduction.straight import Choice, Rise, slope_change
from labrig.reduction.trace import Trace

WIDE_SPREAD = 0.05
SHORTEST_CLEAR_SPAN = 0.15
MOST_SLOPE_CHANGE = 0.12
MOST_UNCERTAINTY = 0.025
LARGE_FIRST_LOAD = 0.1
FAR_ZERO = 0.02
SHORTEST_GAP = 0.99

NO_DEFLECTION = (
    "The deflection does not follow the load: it is missing, constant or only noise, so there is "
    "no stiffness or yield. Check the deflection channel."
)
NO_YIELD = (
    "The record stops before any yield or failure, so its yield and ultimate loads are only a "
    "lower bound."
)
NO_FAILURE = "The record stops before failure, so its ultimate load is only a lower bound."
PEAK_WITHOUT_DEFLECTION = (
    "The ultimate load came where the record has no deflection. The deflection given for it is "
    "that of the highest load that has one, and a yield not reached by then is a lower bound."
)
BAD_TIME = (
    "The time is missing in places, stands still or runs backwards, so no durations are given."
)


def _counted(count: int, noun: str) -> str:
    return f"1 {noun} was" if count == 1 else f"{count:,} {noun}s were"


def about_readings(record: Record) -> Iterator[str]:
    if record.dropped:
        yield f"{_counted(record.dropped, 'row')} left out for lack of a load or a deflection."
    for name, count in (("load", record.load_spikes), ("deflection", record.deflection_spikes)):
        if count:
            yield f"{_counted(count, 'spike')} set aside in the {name}."


def about_slips(slips: int) -> Iterator[str]:
    if slips:
        times = "once" if slips == 1 else f"{slips} times"
        yield (
            f"The deflection steps backwards {times} under a steady load and stays back, as if "
            "the gauge slipped or was reset. The curve was joined up again there."
        )


def about_gaps(time: Floats) -> Iterator[str]:
    """A gap is far longer than most intervals, and is not just a change of sampling rate."""
    intervals = np.diff(time)
    if len(intervals) < 5:
        return
    some = np.sort(intervals[:: len(intervals) // 1000 + 1])
    usual = some[int(0.9 * (len(some) - 1))]
    if usual <= 0:
        usual = intervals[intervals > 0].min(initial=np.inf)
    # Machines that log on a change of load leave short pauses that hide nothing.
    least = max(4.51 * usual, min(SHORTEST_GAP, 0.0201 * (time[-1] - time[0])))
    rows = np.flatnonzero(intervals > least)
    padded = np.concatenate(([0.0], intervals, [0.0]))
    gaps = rows[intervals[rows] > 2.01 * np.maximum(padded[rows], padded[rows + 2])]
    if len(gaps):
        longest = gaps[np.round(intervals[gaps] / usual, 3).argmax()]
        count = "a gap" if len(gaps) == 1 else f"{len(gaps):,} gaps, the longest"
        yield (
            f"The record has {count} of {intervals[longest]:.4g} s, "
            f"{time[longest] - time[0]:.1f} s after its start. The curve there was not measured."
        )


def about_zero(trace: Trace, curve: LoadingCurve) -> Iterator[str]:
    """A small first load is a preload, unless slack is taken up at that same load."""
    first_load, noise = trace.load_zero, trace.real_load_noise * trace.quieter
    ultimate = curve.envelope.load[curve.peak]
    slack = (curve.start_deflection - curve.envelope.deflection[0]) / trace.deflection_scale
    allowed = FAR_ZERO if slack > 3 * trace.standstill else LARGE_FIRST_LOAD
    if first_load > allowed * ultimate + 3 * noise:
        yield (
            f"The record starts at {first_load / ultimate:.0%} of the ultimate load. Either the "
            "start of the curve is missing, or the load zero is off and every load with it."
        )
    elif -first_load > FAR_ZERO * ultimate + 3 * noise:
        yield (
            f"The record starts below zero load, by {-first_load / ultimate:.0%} of the ultimate "
            "load. If the load zero is off, every load is too low by that much."
        )


def about_noise(largest: float, ultimate: float) -> Iterator[str]:
    if largest > 1.01 * ultimate:
        yield (
            f"The load is noisy: its largest reading is {largest / ultimate - 1:.1%} above the "
            "ultimate load given, which is the top of the averaged curve."
        )


def about_steps(load: Floats, ultimate: float) -> Iterator[str]:
    """Readings taken by hand at set loads are steps too, but each is exact and none repeats."""
    if 2 * np.count_nonzero(load[1:] == load[:-1]) > len(load):
        levels = np.unique(load)
        if (share := float(np.diff(levels).min()) / ultimate) > 0.02:
            yield (
                f"The load is read in coarse steps of {share:.0%} of the ultimate load, "
                "so every load is uncertain by about half of that."
            )


def about_clipping(deflection: Floats, load: Floats, trace: Trace) -> Iterator[str]:
    """A channel is clipped if it sticks at its largest value while the other goes on rising."""
    if _rise_at_flat_top(load, deflection) > 3 * trace.standstill * trace.deflection_scale:
        yield (
            "The load has a flat top, as if the signal was clipped. The ultimate load, and perhaps "
            "the yield, may be higher than shown. Check the range of the sensor."
        )
    if _rise_at_flat_top(deflection, load) > (0.02 + 6 * trace.load_noise) * trace.load_scale:
        yield (
            "The deflection sticks at its largest value while the load still rises, as if the "
            "signal was clipped. Check the travel of the gauge."
        )


def _rise_at_flat_top(values: Floats, other: Floats) -> float:
    top, span = values.max(), np.ptp(values)
    flat = np.flatnonzero(values >= top - 1e-9 * span)
    # Noise touches its highest step now and then; a clipped signal stays there.
    if span == 0 or len(flat) < 5 or not np.any(flat[4:] - flat[:-4] == 4):
        return 0.0
    # A coarse channel lingers on each of its last few steps, not on the top one alone.
    band = max(2.5 * step_of(values[: flat[0] + 1]), 0.00101 * span)
    if 3 * len(flat) < 2 * np.count_nonzero(values > top - band):
        return 0.0
    return float(other[flat].max() - other[flat[0]])


def about_backward_steps(trace: Trace) -> Iterator[str]:
    x, y = trace.deflection[: trace.peak + 1], trace.load[: trace.peak + 1]
    rising = (y >= np.maximum.accumulate(y)) & (y > 0.1)
    lag = (np.maximum.accumulate(x) - x)[rising].max(initial=0.0)
    if lag > max(2.5 * trace.standstill, 0.05 * trace.elastic):
        yield (
            f"The deflection steps backwards while the load rises, by {lag / np.ptp(x):.1%} of its "
            "travel to the ultimate load. Check whether the gauge slipped."
        )


def about_straight_part(rise: Rise, choice: Choice, fit: Fit) -> Iterator[str]:
    off_line = rise.load - fit.stiffness * (rise.deflection - fit.intercept)
    inside = (rise.load >= fit.low_load) & (rise.load <= fit.high_load)
    inside |= np.abs(off_line) < 0.02 * (rise.load[-1] - rise.load[0])
    change = slope_change(rise, fit)
    if np.count_nonzero(inside) < 3:
        cause = "fewer than three points lie on it"
    elif choice.span < SHORTEST_CLEAR_SPAN:
        cause = f"the best stretch spans only {choice.span:.0%} of the load"
    elif change > MOST_SLOPE_CHANGE + 4 * choice.uncertainty:
        cause = f"the slope changes by {change:.0%} along the best stretch"
    elif choice.uncertainty > MOST_UNCERTAINTY:
        cause = f"scatter leaves its slope uncertain by {choice.uncertainty:.0%}"
    else:
        return
    yield (
        f"The curve has no clear straight part: {cause}. "
        "Look at the fitted line, and set the straight part yourself if you disagree."
    )


def about_yield(
    envelope: Envelope, found: OffsetYield, spread: tuple[float, float], noise: float
) -> Iterator[str]:
    low, high = (load / found.load - 1 for load in spread)
    if high - low > WIDE_SPREAD:
        yield (
            f"The yield load has a wide spread: from {low:+.1%} to {high:+.1%} over the "
            "reasonable choices of the straight part."
        )
    earlier = envelope.load[envelope.deflection <= found.deflection].max(initial=found.load)
    if earlier - found.load > 0.02 * earlier + 5 * noise:
        yield (
            f"The offset line meets the curve in a drop, such as a crack, so the yield load is "
            f"{1 - found.load / earlier:.0%} below a load that the specimen had already carried."
        )
