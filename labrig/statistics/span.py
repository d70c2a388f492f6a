"""A peg's shear strength against the span of the fixture (Schmidt and MacKay 1997)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labrig.errors import LabrigError
from labrig.statistics.relations import Line, fit_line
from labrig.statistics.sample import Levels, describe


@dataclass(frozen=True)
class SpanTrend:
    """Lines against the span ratio a/D, with one point for each span that was tested."""

    spans: tuple[float, ...]
    mean_line: Line
    exclusion_line: Line | None
    """None if some span has only one specimen."""

    def equivalent_span(self, stress: float) -> float:
        """a/D = (stress - intercept) / slope: the span at which pegs are as strong as a joint."""
        if self.mean_line.slope == 0:
            raise LabrigError("Strength does not change with the span, so none is equivalent.")
        return (stress - self.mean_line.intercept) / self.mean_line.slope


def span_trend(span_ratio: ArrayLike, stress: ArrayLike, levels: Levels | None = None) -> SpanTrend:
    """Fit one line through each span's mean, and one through each span's exclusion value."""
    ratios, stresses = np.asarray(span_ratio, np.float64), np.asarray(stress, np.float64)
    known = np.isfinite(ratios) & np.isfinite(stresses)
    spans = np.unique(ratios[known])
    samples = [describe(stresses[known & (ratios == span)], levels) for span in spans]
    means = fit_line(spans, np.array([sample.mean for sample in samples], np.float64))
    if means is None:
        raise LabrigError(f"The span trend needs at least 2 different spans, not {len(spans)}.")
    limits = [s.exclusion_value for s in samples if s.exclusion_value is not None]
    lower = fit_line(spans, limits) if len(limits) == len(spans) else None
    return SpanTrend(tuple(map(float, spans)), means, lower)
