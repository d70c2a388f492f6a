"""The curves of a series, one over another."""

from collections.abc import Sequence

from labrig.gui.plots.chart import Chart, Line, joined, marker
from labrig.reduction import CurveResult

_MOST_CURVES = 150


def _outline(curve: CurveResult) -> Line:
    """Give the loading envelope from where loading starts, so that curves share an origin."""
    loaded = curve.envelope.deflection >= curve.start_deflection
    return curve.envelope.deflection[loaded] - curve.start_deflection, curve.envelope.load[loaded]


class Overlay(Chart):
    def __init__(self) -> None:
        super().__init__(zoomable=True)
        self._left_out = self.add_line("muted", 1, 0.7, dashed=True)
        self._counted = self.add_line("accent", 1, 0.85)
        self._picked = self.add_line("doubt", 2.5)
        self._yields = self.add_points()
        self._name = self.add_key("doubt")
        self.restyle()

    def set_curves(self, counted: Sequence[CurveResult], left_out: Sequence[CurveResult]) -> None:
        """Draw the curves with their yield points; of a great many, an even selection."""
        step = (len(counted) + len(left_out)) // _MOST_CURVES + 1
        lines = [self.shown(*joined(map(_outline, some[::step]))) for some in (counted, left_out)]
        for item, line in zip((self._counted, self._left_out), lines, strict=True):
            item.setData(*line, connect="finite")
        yields = [c for c in counted if c.yield_deflection is not None]
        slips = [(c.yield_deflection or 0) - c.start_deflection for c in yields]
        points = self.shown(slips, [c.yield_load for c in yields])
        self._yields.setData(*points, **marker("text", ems=0.6))
        self._range = ()
        self.frame(joined(lines))

    def pick(self, name: str, curve: CurveResult | None) -> None:
        """Bring one curve forward, with its name."""
        self._picked.setVisible(curve is not None)
        self._name.setVisible(curve is not None)
        if curve:
            self._picked.setData(*self.shown(*_outline(curve)))
            self._name.setText(name[:40])
