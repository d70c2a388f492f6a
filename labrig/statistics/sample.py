"""The mean, scatter and lower limits of one sample."""

import math
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labrig.errors import LabrigError
from labrig.statistics.outliers import find_outliers
from labrig.statistics.tolerance import k_factor, nonparametric_rank, specimens_needed, student_t

EN_14358_LEAST = 3
_EN_14358_LEAST_SCATTER = 0.05
_LARGEST = 1e100  # squares of larger values would overflow


@dataclass(frozen=True)
class Levels:
    """What is asked of a sample. All are fractions."""

    percentile: float = 0.05
    confidence: float = 0.75
    """Of the tolerance limits."""
    mean_confidence: float = 0.95
    """Of the mean's interval, and of the number of specimens needed."""
    precision: float = 0.05
    """The wanted half width of the mean's interval, as a fraction of the mean."""

    def __post_init__(self) -> None:
        for level in fields(self):
            if not 1e-6 <= (value := getattr(self, level.name)) <= 1 - 1e-6:
                name = level.name.replace("_", " ")
                raise LabrigError(f"The {name} must lie between 0% and 100%, not {100 * value:g}%.")


@dataclass(frozen=True)
class Statistics:
    """A sample's statistics, in the unit of its values. One that does not exist is None."""

    n: int
    mean: float | None = None
    minimum: float | None = None
    maximum: float | None = None
    sd: float | None = None
    cov: float | None = None
    """SD over the size of the mean, as a fraction."""
    mean_interval: tuple[float, float] | None = None
    k: float | None = None
    exclusion_value: float | None = None
    """The lower tolerance limit of a normal distribution."""
    lognormal_limit: float | None = None
    nonparametric_limit: float | None = None
    nonparametric_rank: int | None = None
    percentile_estimate: float | None = None
    """The percentile itself, with no confidence and no distribution assumed."""
    en14358_lognormal: float | None = None
    en14358_normal: float | None = None
    specimens_needed: int | None = None
    outliers: tuple[int, ...] = ()
    """Places among the values. They count in every figure here."""

    @property
    def more_specimens(self) -> int | None:
        return None if self.specimens_needed is None else max(0, self.specimens_needed - self.n)


def describe(values: ArrayLike, levels: Levels | None = None) -> Statistics:
    """Work out a sample's statistics, calculated following ASTM D2915 and EN 14358.

    SD uses n - 1. The mean's interval is mean +- t SD / sqrt(n). The exclusion value is
    mean - K SD, and the lognormal limit is the same on the logarithms.
    """
    sample, levels = np.asarray(values, dtype=np.float64), levels or Levels()
    if not (np.abs(sample) < _LARGEST).all():
        raise LabrigError("A value is missing, infinite or impossibly large.")
    n = len(sample)
    if n == 0:
        return Statistics(0)
    low, high = float(sample.min()), float(sample.max())
    if n == 1:
        return Statistics(1, low, low, high)
    mean, sd = (low, 0.0) if math.isclose(low, high, rel_tol=1e-12) else _moments(sample)
    cov = sd / abs(mean) if abs(mean) > 1e-12 * sd else None
    k = k_factor(n, levels.percentile, levels.confidence)
    half = student_t(n - 1, levels.mean_confidence) * sd / math.sqrt(n)
    logs = _moments(np.log(sample)) if low > 0 else None
    rank = nonparametric_rank(n, levels.percentile, levels.confidence)
    needed = None
    if cov is not None:
        needed = specimens_needed(cov, levels.precision, levels.mean_confidence)
    return Statistics(
        n,
        mean,
        low,
        high,
        sd,
        cov,
        mean_interval=(mean - half, mean + half),
        k=k,
        exclusion_value=mean - k * sd,
        lognormal_limit=logs and math.exp(min(logs[0] - k * logs[1], math.log(_LARGEST))),
        nonparametric_limit=float(np.sort(sample)[rank - 1]) if rank else None,
        nonparametric_rank=rank,
        percentile_estimate=_percentile(sample, levels.percentile),
        en14358_lognormal=_en14358_lognormal(n, *logs) if logs else None,
        en14358_normal=_en14358_normal(n, mean, sd),
        specimens_needed=needed,
        outliers=tuple(find_outliers(sample)),
    )


def _moments(sample: NDArray[np.float64]) -> tuple[float, float]:
    return float(sample.mean()), float(sample.std(ddof=1))


def _percentile(sample: NDArray[np.float64], percentile: float) -> float | None:
    """Interpolate at the rank percentile x (n + 1), if the sample reaches that far."""
    if not 1 <= round(percentile * (len(sample) + 1), 9) <= len(sample):
        return None
    return float(np.quantile(sample, percentile, method="weibull"))


def _en14358_lognormal(n: int, log_mean: float, log_sd: float) -> float | None:
    """exp(mean of ln x - K max(SD of ln x, 0.05)), always the 5th percentile at 75% confidence."""
    if n < EN_14358_LEAST:
        return None
    return math.exp(log_mean - k_factor(n) * max(log_sd, _EN_14358_LEAST_SCATTER))


def _en14358_normal(n: int, mean: float, sd: float) -> float | None:
    """mean - K max(SD, 0.05 mean), always the 5th percentile at 75% confidence."""
    if n < EN_14358_LEAST:
        return None
    return mean - k_factor(n) * max(sd, _EN_14358_LEAST_SCATTER * abs(mean))
