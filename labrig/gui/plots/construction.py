"""The offset construction on a finished curve, with two handles on its straight part."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from labrig.gui.plots.chart import Chart, Line, joined, marker, pen
from labrig.gui.theme import LOOK
from labrig.reduction import CurveResult
from labrig.units import Units, format_quantity, from_display

Mark = tuple[float, float, str]
"""Deflection, load and what the operator noted there."""
_LEAST_SPAN = 0.03  # of the ultimate load


class Construction(Chart):
    dragged = Signal(float, float)
    """The loads, in N, at which the two handles now stand."""

    text_size = 1.0

    def __init__(self) -> None:
        super().__init__(zoomable=True)
        self._curve = self.add_line("accent", 2)
        self._fit_line = self.add_line("good", 1.5)
        self._offset_line = self.add_line("doubt", 1.5, dashed=True)
        self._yield, self._ultimate = self.add_points(), self.add_points()
        self._yield_note = self.add_key("doubt", 1)
        self._ultimate_note = self.add_key("text")
        self._offset_note = self.add_text("doubt", (-0.15, 0.5))
        self.handles = [self._add_handle(), self._add_handle()]
        self._mark_points, self._mark_note = self.add_points(), self.add_key("bad", 2)
        self._marks: list[Mark] = []
        self._record = joined([])
        self._result: CurveResult | None = None
        self._loads = [0.0, 0.0]
        self._placing = False
        self.restyle()

    def set_record(self, record: Line, marks: list[Mark], result: CurveResult | None) -> None:
        """Show a thinned record, in its own signs, and fit the axes to it."""
        across, up = (result.deflection_sign, result.load_sign) if result else (1, 1)
        self._record, self._result = (across * record[0], up * record[1]), result
        self._marks = [(across * x, up * y, text) for x, y, text in marks]
        self.restyle()
        self.show_all()

    def set_units(self, units: Units) -> None:
        if units is not self.units:
            super().set_units(units)
            self.show_all()

    def show_all(self) -> None:
        self._range = ()
        x, y = self.shown(*self._record)
        self.frame((x, y), headroom=1.14)
        if len(x) and x.min() > 0.3 * x.max():  # a machine's absolute position starts far from zero
            self.plot.setXRange(x.min(), x.max(), padding=0.05)

    def set_result(self, result: CurveResult | None) -> None:
        self._result = result
        fit = result.fit if result else None
        has_yield = bool(result and result.yield_load and result.offset)
        for items, visible in (
            ((self._ultimate, self._ultimate_note), result is not None),
            ((self._fit_line, *self.handles), fit is not None),
            ((self._offset_line, self._offset_note, self._yield, self._yield_note), has_yield),
        ):
            for item in items:
                item.setVisible(visible)
        if result:
            self._draw_points(result)
        if result and fit:
            loads = np.array([0, 1.04 * result.ultimate_load])
            line = fit.intercept + loads / fit.stiffness
            self._fit_line.setData(*self.shown(line, loads))
            x, y = self.shown(line + (result.offset or 0), loads)
            self._offset_line.setData(x, y)
            self._offset_note.setPos(x[0] + 0.12 * (x[1] - x[0]), 0.12 * y[1])
            offset = format_quantity(result.offset, "length", self.units, 3)
            self._offset_note.setText(f"Offset {offset}")
            if not any(handle.moving for handle in self.handles):
                self._loads = [fit.low_load, fit.high_load]
                self._place_handles()

    def restyle(self) -> None:
        super().restyle()
        self._curve.setData(*self.shown(*self._record))
        at = self.shown([x for x, _, _ in self._marks], [y for _, y, _ in self._marks])
        self._mark_points.setData(*at, **marker("bad", "t1", 1.1))
        self._mark_note.setText(f"▲ {', '.join(dict.fromkeys(t for *_, t in self._marks)):.40}")
        self._mark_note.setVisible(bool(self._marks))
        for handle in self.handles:
            handle.scale = LOOK.px(1.3)
            handle.setPen(pen("good", 2.5))
            handle.setBrush(LOOK.colour("card"))
            handle.setHoverPen(pen("text", 2.5))
            handle.setHoverBrush(LOOK.colour("good"))
            handle.viewTransformChanged()
        self.set_result(self._result)

    def _draw_points(self, result: CurveResult) -> None:
        x, y = self.shown(result.ultimate_deflection, result.ultimate_load)
        self._ultimate.setData(x, y, **marker("text", "d", 1.2))
        ultimate = format_quantity(result.ultimate_load, "force", self.units)
        self._ultimate_note.setText(f"◆ Ultimate {ultimate}")
        if result.yield_load is not None:
            x, y = self.shown(result.yield_deflection, result.yield_load)
            self._yield.setData(x, y, **marker("doubt", ems=1.1))
            at_least = "at least " * result.lower_bound
            load = format_quantity(result.yield_load, "force", self.units)
            self._yield_note.setText(f"● Yield {at_least}{load}")

    def _add_handle(self) -> Any:
        handle = pg.TargetItem(symbol="o")
        handle.setZValue(10)
        handle.setCursor(Qt.CursorShape.SizeVerCursor)
        handle.sigPositionChanged.connect(self._moved)
        self.plot.addItem(handle)
        return handle

    def _moved(self, handle: Any) -> None:
        """Keep the handle on the rising curve, and on its own side of the other."""
        if self._placing or self._result is None:
            return
        top = self._result.ultimate_load
        bottom, apart = max(0.0, float(self._result.envelope.load[0])), _LEAST_SPAN * top
        load = from_display(float(handle.pos().y()), "force", self.units)
        if handle is self.handles[0]:
            self._loads[0] = max(bottom, min(load, self._loads[1] - apart))
        else:
            self._loads[1] = min(top, max(load, self._loads[0] + apart))
        self._place_handles()
        self.dragged.emit(*self._loads)

    def _place_handles(self) -> None:
        assert self._result is not None
        envelope = self._result.envelope
        rising = np.maximum.accumulate(envelope.load[: envelope.load.argmax() + 1])
        deflections = np.interp(self._loads, rising, envelope.deflection[: len(rising)])
        self._placing = True
        for handle, x, y in zip(self.handles, *self.shown(deflections, self._loads), strict=True):
            handle.setPos(x, y)
        self._placing = False
