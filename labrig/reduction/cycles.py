"""The cycles of a record."""

import numpy as np
from numpy.typing import ArrayLike

from labrig.reduction.result import Cycle


def find_cycles(deflection: ArrayLike, load: ArrayLike) -> list[Cycle]:
    return []


def is_reversed(deflection: ArrayLike, load: ArrayLike) -> bool:
    y = np.asarray(load, float)
    return bool(min(np.nanmax(y), -np.nanmin(y)) > 0.25 * np.nanmax(np.abs(y)))
