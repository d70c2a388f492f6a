"""What a reduction takes and gives. Loads and deflections are in the caller's own units."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Point = tuple[float, float]
"""Deflection and load."""


@dataclass(frozen=True)
class StraightPart:
    """A user's choice of the straight part: a load range to fit, or two points to join."""

    loads: tuple[float, float] | None = None
    points: tuple[Point, Point] | None = None
    reason: str = ""


@dataclass(frozen=True)
class Envelope:
    """The loading curve, with spikes, rests and unloading left out. Deflection always rises."""

    deflection: Floats
    load: Floats


@dataclass(frozen=True)
class Fit:
    """The line through the straight part: load = stiffness x (deflection - intercept)."""

    stiffness: float
    intercept: float
    low_load: float
    high_load: float
    r_squared: float
    automatic: bool


@dataclass(frozen=True)
class CurveResult:
    """A reduced curve. A value that does not exist is None.

    Everything here is in the frame `load_sign x load` against `deflection_sign x deflection`, in
    which the test runs up and to the right. The zero of deflection is not moved.
    """

    envelope: Envelope = field(repr=False, compare=False)
    load_sign: int
    deflection_sign: int
    offset: float | None
    fit: Fit | None
    yield_load: float | None
    yield_deflection: float | None
    yield_rule: Literal["offset", "ultimate"] | None
    yield_range: tuple[float, float] | None
    """The least and greatest yield load over all reasonable choices of the straight part."""
    ultimate_load: float
    ultimate_deflection: float
    proportional_limit: float | None
    time_to_yield: float | None
    time_to_failure: float | None
    """From the start of loading to the ultimate load."""
    lower_bound: bool
    """The record stops before any yield or failure, so the specimen was at least this strong."""
    warnings: tuple[str, ...]
