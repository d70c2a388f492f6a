"""Load against deflection during a test."""

from collections.abc import Iterable

import numpy as np

from labrig.gui.plots.chart import Chart, Line, joined, marker
from labrig.reduction import CurveResult
from labrig.reduction.result import Floats
from labrig.units import format_quantity


class LiveCurve(Chart):
    """Feed it with `set_curve(*trace.points()[1:])`. A frame costs the same at any length of test.

    The points are thinned in time order beforehand, so nothing here clips or downsamples them.
    """

    text_size = 1.15

    def __init__(self) -> None:
        super().__init__()
        self._earlier = self.add_line("muted", 1, 0.6)
        self._offset_line = self.add_line("doubt", 1.5, dashed=True)
        self._curve = self.add_line("accent", 2.5)
        self._tip, self._yield = self.add_points(), self.add_points()
        self._yield_note = self.add_key("doubt")
        self._behind = joined([])
        self._reach = (1.0, 1.0)
        self._provisional: CurveResult | None = None
        self.restyle()

    def begin(self, earlier: Iterable[Line], deflection: float, load: float) -> None:
        """Clear the chart for a test that should reach about this deflection and load."""
        self._behind, self._reach = joined(earlier), (deflection, load)
        self._provisional = None
        self.restyle()
        self.set_curve(np.empty(0), np.empty(0))

    def set_curve(self, load: Floats, deflection: Floats) -> None:
        x, y = self.shown(_upright(deflection), _upright(load))
        self._curve.setData(x, y, connect="all", skipFiniteCheck=True)
        self._tip.setData(x[-1:], y[-1:], **marker("text", ems=0.9))
        reach = self.shown(*self._reach)
        self.frame((np.append(x, reach[0]), np.append(y, reach[1])))

    def set_provisional(self, result: CurveResult | None) -> None:
        self._provisional = result
        found = bool(result and result.fit and result.yield_load)
        for item in (self._offset_line, self._yield, self._yield_note):
            item.setVisible(found)
        if not (result and result.fit and result.yield_load):
            return
        start = result.fit.intercept + (result.offset or 0.0)
        x, y = self.shown([start, result.yield_deflection], [0, result.yield_load])
        self._offset_line.setData(x, y)
        self._yield.setData(x[1:], y[1:], **marker("doubt", ems=1.2))
        load = format_quantity(result.yield_load, "force", self.units, 3)
        self._yield_note.setText(f"● Provisional yield {load}")

    def restyle(self) -> None:
        super().restyle()
        self._earlier.setData(*self.shown(*self._behind), connect="finite")
        self.set_provisional(self._provisional)


def _upright(values: Floats) -> Floats:
    """Turn a negative-going signal over, as the reduction does, so that curves can be compared."""
    return -values if len(values) and -values.min() > 3 * abs(values.max()) else values
