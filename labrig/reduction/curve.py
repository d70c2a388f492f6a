"""The 5% offset reduction of one record."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from labrig.errors import LabrigError
from labrig.reduction.result import CurveResult, Envelope, Fit, StraightPart


def reduce_curve(
    deflection: ArrayLike,
    load: ArrayLike,
    *,
    offset: float | None,
    time: ArrayLike | None = None,
    straight_part: StraightPart | None = None,
    side: Literal[1, -1] | None = None,
    yields: bool = True,
) -> CurveResult:
    """Find the stiffness, offset yield and ultimate load of a record."""
    x, y = np.asarray(deflection, float), np.asarray(load, float)
    t = np.arange(len(x), dtype=float) if time is None else np.asarray(time, float)
    ok = np.isfinite(x) & np.isfinite(y)
    x, y, t = x[ok], y[ok], t[ok]
    if len(x) < 5 or np.ptp(y) == 0 or np.ptp(x) == 0:
        raise LabrigError("The record has too few points, or load or deflection never changes.")
    ys = side or (1 if y.max() >= -y.min() else -1)
    y = ys * y
    top = int(y.argmax())
    xs = 1 if x[top] >= x[0] else -1
    x = xs * x
    keep = np.r_[True, x[1:] > np.maximum.accumulate(x)[:-1]]
    ex, ey, et = x[keep], y[keep], t[keep]
    low, high = (straight_part and straight_part.loads) or (0.25 * y[top], 0.5 * y[top])
    part = (ey >= low) & (ey <= high) & (ex <= x[top])
    if part.sum() < 2:
        raise LabrigError("The record has no straight part.")
    k, c = (float(v) for v in np.polyfit(ex[part], ey[part], 1))
    fit = Fit(k, -c / k, float(low), float(high), 1.0, straight_part is None)
    py = dy = ty = None
    rule: Literal["offset", "ultimate"] | None = None
    if offset is not None and yields:
        past = np.flatnonzero((ey < k * (ex - offset) + c) & (ey > low) & (ex <= x[top]))
        rule = "offset" if len(past) else "ultimate"
        py, dy, ty = (
            (float(ey[past[0]]), float(ex[past[0]]), float(et[past[0]]))
            if len(past)
            else (float(y[top]), float(x[top]), float(t[top]))
        )
    return CurveResult(
        Envelope(ex, ey), ys, xs, offset, fit, py, dy, rule, None if py is None else (py, py),
        float(y[top]), float(x[top]), None, None if time is None else ty,
        None if time is None else float(t[top] - t[0]), False, (), float(x[0]),
    )  # fmt: skip
