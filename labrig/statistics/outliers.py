"""Flagging values that stand apart from the rest."""

import math

import numpy as np
from numpy.typing import NDArray

from labrig.statistics.tolerance import student_t

_SIGNIFICANCE = 0.05
_LEAST = 4  # of three values, any two that tie would brand the third


def find_outliers(values: NDArray[np.float64]) -> list[int]:
    """Give the places of outliers by the generalised ESD test (Rosner 1983), two-sided at 5%.

    The value farthest from the mean is set aside again and again, so that two outliers cannot hide
    each other. With m values left, it counts if its distance in SDs exceeds
    (m - 1) t / sqrt((m - 2 + t^2) m), with t at 1 - 0.05 / 2m and m - 2 degrees of freedom.
    Up to a fifth of the values, and at most ten, are tried; trying one is Grubbs's test.
    """
    if len(values) < _LEAST:
        return []
    places = np.arange(len(values))
    tried: list[int] = []
    found = 0
    for _ in range(min(10, max(1, len(values) // 5))):
        rest, m = values[places], len(places)
        if np.ptp(rest) <= 1e-12 * np.abs(rest).max():
            break
        distances = np.abs(rest - rest.mean()) / rest.std(ddof=1)
        farthest = int(distances.argmax())
        tried.append(int(places[farthest]))
        t = student_t(m - 2, 1 - _SIGNIFICANCE / m)
        if distances[farthest] > (m - 1) * t / math.sqrt((m - 2 + t * t) * m):
            found = len(tried)
        places = np.delete(places, farthest)
    return sorted(tried[:found])
