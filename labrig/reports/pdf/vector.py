"""matplotlib figures as vector graphics on a reportlab page."""

from typing import Any

from matplotlib.backend_bases import RendererBase
from matplotlib.path import Path
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from labrig.reports.document import Chart
from labrig.reports.drawing import drawn
from labrig.reports.fonts import in_main_font
from labrig.reports.pdf.text import BOLD, REGULAR


class ChartFlowable(Flowable):
    def __init__(self, chart: Chart, width: float) -> None:
        super().__init__()
        self._chart = chart
        self._scale = min(1.0, width / (72 * chart.size[0]))
        self.width, self.height = (72 * self._scale * inches for inches in chart.size)
        self.hAlign = "CENTER"

    def draw(self) -> None:
        self.canv.scale(self._scale, self._scale)
        with drawn(self._chart) as figure:
            figure.draw(_Renderer(self.canv, self._chart.size))


class _Renderer(RendererBase):
    """Draws paths and plain text, which is all that labrig's figures hold. A pixel is a point."""

    def __init__(self, canvas: Canvas, inches: tuple[float, float]) -> None:
        super().__init__()
        self._canvas, self._size = canvas, (72 * inches[0], 72 * inches[1])

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._size

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        canvas = self._canvas
        canvas.saveState()
        if (clip := gc.get_clip_rectangle()) is not None:
            frame = canvas.beginPath()
            frame.rect(*clip.bounds)
            canvas.clipPath(frame, stroke=0)
        if stroke := bool(gc.get_linewidth() > 0 and gc.get_rgb()[3] > 0):
            canvas.setStrokeColorRGB(*gc.get_rgb())
            canvas.setLineWidth(gc.get_linewidth())
            canvas.setLineJoin(1)
            canvas.setDash(list(gc.get_dashes()[1] or ()))
        if rgbFace is not None:
            canvas.setFillColorRGB(*rgbFace)
        outline = canvas.beginPath()
        steps = {Path.MOVETO: outline.moveTo, Path.LINETO: outline.lineTo}
        empty = True
        for points, code in path.iter_segments(transform, curves=False):
            if code == Path.CLOSEPOLY:
                outline.close()
            else:
                steps[code](*points.round(2).tolist())
                empty = False
        if not empty:
            canvas.drawPath(outline, stroke=int(stroke), fill=int(rgbFace is not None))
        canvas.restoreState()

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        if not in_main_font(s):
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            return
        canvas = self._canvas
        canvas.saveState()
        canvas.translate(x, y)
        canvas.rotate(angle)
        canvas.setFillColorRGB(*gc.get_rgb())
        canvas.setFont(BOLD if prop.get_weight() == "bold" else REGULAR, prop.get_size_in_points())
        canvas.drawString(0, 0, s)
        canvas.restoreState()
