"""Find the samples taken while the specimen was resting, unloaded or catching up."""

import numpy as np
from numpy.typing import NDArray

from labrig.reduction.result import Floats
from labrig.reduction.trace import Trace

Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]


def on_first_loading(trace: Trace) -> Mask:
    """Mark the samples that take the specimen somewhere it has not been."""
    front = np.maximum.accumulate(trace.deflection)
    keep = ~(_behind(trace, front) | _in_pauses(trace, front))
    keep[[0, trace.peak]] = True
    return keep


def _behind(trace: Trace, front: Floats) -> Mask:
    """Samples short of the deflection already reached, or sagging with no movement.

    Deflection that steps back a little while the load reaches new heights is a fault of the
    gauge, not an unloading. Those samples stay, to be averaged with their neighbours.
    """
    x, y = trace.deflection, trace.load
    highest = np.maximum.accumulate(y)
    sagging = highest - y > 4 * trace.load_noise + 1e-6
    at_highest = np.maximum.accumulate(np.where(y >= highest, np.arange(len(y)), 0))
    unmoved = x - front[at_highest] < trace.standstill
    lag = front - x
    far = lag > trace.furthest_back
    behind: Mask = far | (sagging & (unmoved | (lag > trace.standstill)))
    return behind


def _in_pauses(trace: Trace, front: Floats) -> Mask:
    """Samples from each stop of the ram until the load is back on the curve.

    After a rest or a cycle, the load takes some travel to recover. A crack has the same shape,
    but there the deflection does not wait.
    """
    y = trace.load
    unloaded = np.flatnonzero(front - trace.deflection > trace.furthest_back)
    starts, stops = _standstills(front, trace.standstill, unloaded)
    paused = np.zeros(len(y), dtype=bool)
    if not len(starts):
        return paused
    # The top of a cycle comes before its unloading, whatever load the way back may carry.
    turns = np.append(unloaded, len(y))[np.searchsorted(unloaded, starts)]
    tops = _argmax_in(y, starts, np.clip(turns, starts + 1, stops))
    # Rests parted by a very short stroke make one standstill, whose top is the last of theirs.
    rows, owner, _ = _rows_in(starts, tops)
    lifted = y[rows] + 4 * owner
    paused[rows[np.maximum.accumulate(lifted) - lifted > 2 * trace.load_noise + 1e-6]] = True
    bottoms = _argmax_in(-y, tops, stops)
    falls = y[tops] - y[bottoms]
    creep = front[stops - 1] - front[tops]
    real = (falls > 4 * trace.load_noise + 0.001) & (
        creep < 3 * trace.standstill + 5 * falls * trace.elastic
    )
    # A large fall that goes on forwards is the specimen failing.
    onward = trace.deflection[bottoms] - front[tops] > trace.standstill
    real &= ~(onward & (falls > 0.1))
    # In the slack there is no load to relax, and a fall is only noise.
    real &= (y[tops] > 0.03 + 4 * trace.load_noise) | (turns < stops)
    if not real.any():
        return paused
    tops, stops = tops[real], stops[real]
    resumes = _rejoins(trace, front, tops, stops)
    paused[_rows_in(tops + 1, resumes)[0]] = True
    return paused


def _standstills(front: Floats, travel: float, unloaded: Rows) -> tuple[Rows, Rows]:
    """The runs of samples from which `travel` takes far longer than it does on the move."""
    rows = np.arange(len(front))
    wait = np.searchsorted(front, front + travel) - rows
    # Sampled evenly along the deflection, nearly every place is passed on the move.
    places = np.searchsorted(front, np.linspace(front[0], front[-1], 103)[1:-1])
    usual = np.sort(wait[np.maximum(places - 1, 0)])[50]
    slow = np.append(wait > (3 * usual if usual > 1 else 1), False)
    # Early cycles are often run slowly throughout, yet each is a standstill of its own.
    slow[unloaded + wait[unloaded]] = False
    edges = np.diff(slow, prepend=False)
    starts, stops = np.flatnonzero(edges).reshape(-1, 2).T
    # The sample after a run is the last that stands still.
    return starts, np.minimum(stops + 1, len(front))


def _rejoins(trace: Trace, front: Floats, tops: Rows, stops: Rows) -> Rows:
    """Where a line from the top of each stroke touches the next stroke."""
    y = trace.load
    rejoins = stops.copy()
    ends = np.append(tops[1:] + 1, len(y))
    moved = stops < ends
    if not moved.any():
        return rejoins
    tops, stops, ends = tops[moved], stops[moved], ends[moved]
    advancing = np.where(front - trace.deflection > trace.standstill, -np.inf, y)
    ends = _argmax_in(advancing, stops, ends) + 1
    rows, stroke, firsts = _rows_in(stops, ends)
    top = tops[stroke]
    rise = advancing[rows] - y[top]
    slope = rise / np.maximum(front[rows] - front[top], trace.standstill)
    # Well above the old load, the recovery is over: a line to there would cut across a toe.
    shortfall = np.maximum(y[tops] - y[stops - 1], 0)
    slope[rise > 5 * shortfall[stroke]] = -np.inf
    touches = rows[_first_largest(slope, stroke, firsts)]
    # Yielding on the other side brings the load back early. Then only the cycles' peaks are joined.
    elastic_gain = (front[stops - 1] - front[tops] + trace.standstill) / trace.elastic
    early = y[stops - 1] - y[tops] > 0.05 + 4 * trace.load_noise + 2 * elastic_gain
    rejoins[moved] = np.where(early, ends - 1, touches)
    return rejoins


def _rows_in(starts: Rows, stops: Rows) -> tuple[Rows, Rows, Rows]:
    """All rows of the ranges in one array, each row's range, and where each range begins."""
    lengths = np.maximum(stops - starts, 0)
    firsts = np.cumsum(lengths) - lengths
    owner = np.repeat(np.arange(len(starts)), lengths)
    return np.arange(len(owner)) + (starts - firsts)[owner], owner, firsts


def _first_largest(values: Floats, owner: Rows, firsts: Rows) -> Rows:
    hits = np.flatnonzero(values == np.maximum.reduceat(values, firsts)[owner])
    return hits[np.searchsorted(hits, firsts)]


def _argmax_in(values: Floats, starts: Rows, stops: Rows) -> Rows:
    """The row of the largest value in each range. No range may be empty."""
    rows, owner, firsts = _rows_in(starts, stops)
    return rows[_first_largest(values[rows], owner, firsts)]
