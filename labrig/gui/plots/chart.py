"""What all charts share: the theme, and labelled axes in the chosen units."""

import math
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QPen
from PySide6.QtWidgets import QWidget

from labrig.gui.theme import LOOK
from labrig.gui.widgets.layout import column
from labrig.reduction.result import Floats
from labrig.units import Units, to_display, unit_label

Line = tuple[Floats, Floats]
"""Deflection and load, in mm and N."""
_ROUND_ENDS = (1, 1.2, 1.4, 1.6, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9, 10)


class Chart(QWidget):
    """Load against deflection, unless a subclass gives its own `axis_titles`."""

    text_size = 0.95

    def __init__(self, *, zoomable: bool = False) -> None:
        super().__init__()
        self.units = Units.US
        self.view = pg.PlotWidget(enableMenu=False)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.view.setAcceptDrops(False)  # so that dropped files reach the window
        self.plot = self.view.getPlotItem()
        self.plot.hideButtons()
        self.plot.setMouseEnabled(zoomable, zoomable)
        self.plot.disableAutoRange()
        self.plot.showGrid(x=True, y=True, alpha=0.16)
        self._pens: list[tuple[Any, str, float, float, bool]] = []
        self._texts: list[tuple[Any, str]] = []
        self._range: tuple[float, ...] = ()
        for side in ("left", "bottom"):
            axis = self.plot.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=0, tickLength=0)
            axis.tickStrings = _tick_strings
        self.setLayout(column(self.view))

    def axis_titles(self) -> tuple[str, str]:
        length, force = unit_label("length", self.units), unit_label("force", self.units)
        return f"Deflection ({length})", f"Load ({force})"

    def set_units(self, units: Units) -> None:
        if units is not self.units:
            self.units = units
            self.restyle()

    def restyle(self) -> None:
        font = QFont(self.font())
        font.setPixelSize(LOOK.px(self.text_size))
        self.view.setBackground(LOOK.colour("card"))
        self.plot.layout.setContentsMargins(0, LOOK.px(0.5), LOOK.px(0.8), LOOK.px(0.2))
        for side, title in zip(("bottom", "left"), self.axis_titles(), strict=True):
            axis = self.plot.getAxis(side)
            axis.setPen(LOOK.colour("muted"))
            axis.setTextPen(LOOK.colour("muted"))
            axis.setStyle(tickFont=QFont(font), tickTextOffset=LOOK.px(0.4))
            axis.setTickDensity((1.25 if side == "left" else 1.0) * math.sqrt(14 / LOOK.em))
            axis.setLabel(title, color=LOOK.colours.muted)
            axis.label.setFont(font)
        self.plot.getAxis("left").setWidth(LOOK.px(5.6 * self.text_size))
        self.plot.getAxis("bottom").setHeight(LOOK.px(3.1 * self.text_size))
        for item, colour, width, opacity, dashed in self._pens:
            item.setPen(pen(colour, width, opacity, dashed))
        font.setBold(True)
        for item, colour in self._texts:
            item.setFont(font)
            item.setColor(LOOK.colour(colour))
            item.fill = pg.mkBrush(LOOK.colour("card", 0.8))

    def add_line(
        self, colour: str, width: float = 2, opacity: float = 1, *, dashed: bool = False
    ) -> Any:
        line = pg.PlotCurveItem(antialias=True, connect="finite")
        if not dashed and width > 1:
            line.setSegmentedLineMode("on")  # Qt is slow to outline a wide, jagged path
        self._pens.append((line, colour, width, opacity, dashed))
        self.plot.addItem(line)
        return line

    def add_text(self, colour: str, anchor: tuple[float, float]) -> Any:
        """Add a note. Its `setText` takes plain text."""
        text = pg.TextItem(anchor=anchor)
        text.setZValue(5)
        self._texts.append((text, colour))
        self.plot.addItem(text)
        return text

    def add_key(self, colour: str, line: int = 0) -> Any:
        """Add a note to the top left corner, which a rising curve leaves free."""
        text = pg.TextItem(anchor=(0, -line))
        text.setParentItem(self.plot.getViewBox())
        text.setPos(6, 0)
        text.setZValue(5)
        self._texts.append((text, colour))
        return text

    def add_points(self) -> Any:
        points = pg.ScatterPlotItem()
        points.setZValue(6)
        self.plot.addItem(points)
        return points

    def shown(self, deflection: Any, load: Any) -> Line:
        """Convert mm and N to the units of the axes."""
        x, y = (np.atleast_1d(np.asarray(each, dtype=np.float64)) for each in (deflection, load))
        return to_display(x, "length", self.units), to_display(y, "force", self.units)

    def set_range(self, left: float, right: float, bottom: float, top: float) -> None:
        """Set the axes, which are costly to draw, only if they have changed."""
        if (left, right, bottom, top) != self._range:
            self._range = (left, right, bottom, top)
            # The margin lets the labels at the ends of the axes show.
            self.plot.setRange(xRange=(left, right), yRange=(bottom, top), padding=0.035)

    def frame(self, line: Line, headroom: float = 1.08) -> None:
        """Fit the axes to shown points and the origin, in steps so that they seldom move."""
        ends: list[float] = []
        for values, spare in zip(line, (1.0, headroom), strict=True):
            low, high = np.nanmin(values, initial=0.0), np.nanmax(values, initial=0.0)
            span = high - low or 1.0
            ends.append(-round_up(-spare * low) if low < -0.03 * span else 0.0)
            ends.append(round_up(spare * high) if high > 0.03 * span or not ends[-1] else 0.0)
        self.set_range(*ends)


def pen(colour: str, width: float, opacity: float = 1, dashed: bool = False) -> QPen:
    """`width` is in pixels on the smallest screen."""
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    pixels = max(1, LOOK.em // 14) if width <= 1 else width * LOOK.em / 14  # 1 px is the fastest
    made: QPen = pg.mkPen(LOOK.colour(colour, opacity), width=pixels, style=style)
    return made


def marker(colour: str, symbol: str = "o", ems: float = 1.0) -> dict[str, Any]:
    """Give the style arguments for `setData` on points."""
    return _marker(getattr(LOOK.colours, colour), LOOK.colours.card, symbol, LOOK.px(ems))


@cache
def _marker(fill: str, rim: str, symbol: str, size: int) -> dict[str, Any]:
    """pyqtgraph keeps a picture for each pen and brush object, so new ones would pile up."""
    rim_pen = pg.mkPen(rim, width=max(1.0, size / 10))
    return {"symbol": symbol, "size": size, "brush": pg.mkBrush(fill), "pen": rim_pen}


def joined(lines: Iterable[Line]) -> Line:
    """Make many lines one, with breaks between, since one item draws much faster than many."""
    gap = np.array([np.nan])
    pieces = [(np.empty(0), np.empty(0))]
    for line in lines:
        pieces += [line, (gap, gap)]
    x, y = zip(*pieces, strict=True)
    return np.concatenate(x), np.concatenate(y)


def round_up(value: float) -> float:
    if not 0 < value < math.inf:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * next((end for end in _ROUND_ENDS if end * decade >= value), 10)


def _tick_strings(values: list[float], scale: float, spacing: float) -> list[str]:
    decimals = next((n for n in range(9) if abs(round(spacing, n) - spacing) < 1e-6 * spacing), 9)
    return [f"{value:z,.{decimals}f}" for value in values]
