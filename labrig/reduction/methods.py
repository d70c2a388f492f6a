"""Yield, ductility and energy by other published definitions."""

import numpy as np

from labrig.reduction.result import CurveResult, OtherMethods


def other_methods(result: CurveResult, *, slip_limit: float | None = None) -> OtherMethods:
    x, y = result.envelope.deflection, result.envelope.load
    return OtherMethods(
        x[0], None, None, None, None, float(x[-1] - x[0]), None, float(np.trapezoid(y, x))
    )


def load_at(result: CurveResult, slip: float) -> float | None:
    x, y = result.envelope.deflection, result.envelope.load
    at = result.start_deflection + slip
    return float(np.interp(at, x, y)) if at <= x[-1] else None
