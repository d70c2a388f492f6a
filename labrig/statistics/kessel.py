"""Kessel's allowable load for a series of joints, as Schmidt and MacKay 1997 give it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labrig.errors import LabrigError

KESSEL_SLIP = 1.5  # mm


@dataclass(frozen=True)
class Kessel:
    """The three criteria, in the unit of the loads."""

    n: int
    by_mean_ultimate: float
    by_lowest_ultimate: float
    by_slip: float | None
    """None where the loads at 1.5 mm are unknown. The allowable load may then be too high."""

    @property
    def allowable_load(self) -> float:
        known = (self.by_mean_ultimate, self.by_lowest_ultimate, self.by_slip)
        return min(load for load in known if load is not None)


def kessel_load(ultimate_loads: ArrayLike, slip_loads: ArrayLike = ()) -> Kessel:
    """The least of mean ultimate / 3, lowest ultimate / 2.25, and the mean load at 1.5 mm."""
    ultimate, slip = np.asarray(ultimate_loads, np.float64), np.asarray(slip_loads, np.float64)
    ultimate, slip = ultimate[np.isfinite(ultimate)], slip[np.isfinite(slip)]
    if not len(ultimate) or ultimate.min() <= 0:
        raise LabrigError("Kessel's allowable load needs ultimate loads, all above zero.")
    by_slip = float(slip.mean()) if len(slip) else None
    return Kessel(len(ultimate), float(ultimate.mean()) / 3, float(ultimate.min()) / 2.25, by_slip)
