"""Yield, ductility and energy by other published definitions, from the loading envelope."""

import math

import numpy as np

from labrig.errors import LabrigError
from labrig.reduction.envelope import deflection_at
from labrig.reduction.offset import offset_yield
from labrig.reduction.result import CurveResult, Envelope, OtherMethods, Secant, YieldPoint

Line = tuple[float, float]
"""Slope, and load at zero slip."""


def load_at(result: CurveResult, slip: float) -> float | None:
    """The load on the envelope at a slip from the start of loading; None if it was not reached."""
    if not slip >= 0:
        raise LabrigError(f"The slip must be zero or more, not {slip}.")
    x, y = result.envelope.deflection, result.envelope.load
    if result.fit is None or slip > (x[-1] - result.start_deflection) * (1 + 1e-9):
        return None
    return float(np.interp(result.start_deflection + slip, x, y))


def other_methods(result: CurveResult, *, slip_limit: float | None = None) -> OtherMethods:
    """Values calculated following EN 12512, Yasumura and Kawai, and ASTM E2126, and the secant.

    Slips are measured from the start of loading, so slack does not count. With a `slip_limit`
    (30 mm in EN 12512), the curve beyond that slip is not used.
    """
    if slip_limit is not None and not slip_limit > 0:
        raise LabrigError(f"The slip limit must be above zero, not {slip_limit}.")
    origin = result.start_deflection
    if result.fit is None:
        return OtherMethods(origin, None, None, None, None, 0.0, None, 0.0)
    slips = Envelope(result.envelope.deflection - origin, result.envelope.load)
    curve = _up_to(slips, min(float(slips.deflection[-1]), slip_limit or math.inf))
    ultimate_slip = _ultimate_slip(curve)
    useful = _up_to(curve, ultimate_slip)
    energy = float(np.trapezoid(useful.load, useful.deflection))
    first_line = _through(curve, 0.1, 0.4)
    ductility = None
    if result.yield_deflection is not None and not result.lower_bound:
        yield_slip = result.yield_deflection - origin
        ductility = ultimate_slip / yield_slip if 0 < yield_slip <= ultimate_slip else None
    return OtherMethods(
        origin=origin,
        secant=first_line and _secant(curve, first_line, origin, result.offset),
        en12512=first_line and _en12512(useful, first_line),
        yasumura_kawai=first_line and _yasumura_kawai(useful, first_line),
        eeep=_eeep(useful, energy),
        ultimate_slip=ultimate_slip,
        ductility=ductility,
        energy=energy,
    )


def _up_to(curve: Envelope, slip: float) -> Envelope:
    """The curve from zero slip to `slip`, with both ends interpolated."""
    x = curve.deflection
    slips = np.concatenate(([0.0], x[(x > 0) & (x < slip)], [slip]))
    return Envelope(slips, np.interp(slips, x, curve.load))


def _ultimate_slip(curve: Envelope) -> float:
    """Where the load has fallen to 80% after the peak, or else the end of the curve."""
    peak = int(curve.load.argmax())
    falling = Envelope(curve.deflection[peak:], -curve.load[peak:])
    level = 0.8 * float(falling.load[0])
    if falling.load.max() < level:
        return float(curve.deflection[-1])
    return deflection_at(falling, level)


def _through(curve: Envelope, low: float, high: float) -> Line | None:
    """The line through the curve at two shares of its largest load."""
    peak = float(curve.load.max())
    if curve.load[0] > low * peak or peak <= 0:
        return None
    first, second = deflection_at(curve, low * peak), deflection_at(curve, high * peak)
    slope = (high - low) * peak / (second - first)
    return slope, low * peak - slope * first


def _meets_tangent(curve: Envelope, line: Line, slope: float) -> tuple[float, float] | None:
    """Slip and load where `line` meets the line of `slope` that touches the curve from above."""
    rising = slice(int(curve.load.argmax()) + 1)
    height = float(np.max(curve.load[rising] - slope * curve.deflection[rising]))
    if slope > 0.99 * line[0]:
        return None
    slip = (height - line[1]) / (line[0] - slope)
    return (slip, height + slope * slip) if slip > 0 else None


def _yield_point(curve: Envelope, slip: float, load: float, stiffness: float) -> YieldPoint:
    return YieldPoint(load, slip, stiffness, float(curve.deflection[-1]) / slip)


def _secant(curve: Envelope, line: Line, origin: float, offset: float | None) -> Secant:
    """The offset yield, with the line through 10% and 40% of the ultimate load."""
    stiffness, intercept = line[0], -line[1] / line[0]
    if offset is None:
        return Secant(stiffness, origin + intercept, None, None)
    found = offset_yield(curve, stiffness, intercept + offset, 0.4 * float(curve.load.max()))
    return Secant(stiffness, origin + intercept, found.load, origin + found.deflection)


def _en12512(curve: Envelope, line: Line) -> YieldPoint | None:
    """EN 12512: the 10-40% line meets the tangent that has a sixth of its slope."""
    point = _meets_tangent(curve, line, line[0] / 6)
    return point and _yield_point(curve, *point, line[0])


def _yasumura_kawai(curve: Envelope, line: Line) -> YieldPoint | None:
    """Yasumura and Kawai: the 10-40% line meets the tangent parallel to the 40-90% line.

    That gives the load. The slip is read on the curve, and the stiffness is load over slip.
    """
    second = _through(curve, 0.4, 0.9)
    point = second and _meets_tangent(curve, line, second[0])
    if point is None or not curve.load[0] < point[1] <= curve.load.max():
        return None
    slip = deflection_at(curve, point[1])
    return _yield_point(curve, slip, point[1], point[1] / slip)


def _eeep(curve: Envelope, energy: float) -> YieldPoint | None:
    """ASTM E2126: Py = Ke (du - sqrt(du^2 - 2 A / Ke)), or 0.85 Ppeak if there is no root.

    Ke is the secant to 40% of the peak, du the ultimate slip and A the area up to it.
    """
    peak, ultimate_slip = float(curve.load.max()), float(curve.deflection[-1])
    if curve.load[0] >= 0.4 * peak or energy <= 0:
        return None
    stiffness = 0.4 * peak / deflection_at(curve, 0.4 * peak)
    square = ultimate_slip**2 - 2 * energy / stiffness
    load = stiffness * (ultimate_slip - math.sqrt(square)) if square >= 0 else 0.85 * peak
    return _yield_point(curve, load / stiffness, load, stiffness)
