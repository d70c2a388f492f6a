"""Checking the distribution that a tolerance limit assumes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

SIGNIFICANCE = 0.05
_MOST = 5000  # above this, the test's p-value is no longer accurate


@dataclass(frozen=True)
class Normality:
    """The Shapiro-Wilk test. A small `p` speaks against a normal distribution."""

    w: float
    p: float

    @property
    def rejected(self) -> bool:
        return self.p < SIGNIFICANCE


def normality(values: ArrayLike, *, logarithms: bool = False) -> Normality | None:
    """Test 3 to 5,000 values, or their logarithms. None where the test does not apply."""
    sample = np.asarray(values, dtype=np.float64)
    if not 3 <= len(sample) <= _MOST or (logarithms and sample.min() <= 0):
        return None
    sample = np.log(sample) if logarithms else sample
    if np.ptp(sample) == 0:
        return None
    from scipy.stats import shapiro

    test = shapiro((sample - sample.mean()) / np.ptp(sample))
    return Normality(float(test.statistic), float(test.pvalue))
