"""Draw the reduction's pictures for the manual, from simulated curves.

python -m benchmarks.reduction_pictures [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.curves import HARD_KINDS, OFFSET, USUAL_KINDS, Curve, make_curve
from labrig.reduction import CurveResult, reduce_curve

BLUE, GREEN, RED = "#0072b2", "#009e73", "#d55e00"


def _construction(axes: Axes, curve: Curve) -> CurveResult:
    result = reduce_curve(curve.deflection, curve.load, offset=OFFSET)
    fit, envelope = result.fit, result.envelope
    assert fit and result.yield_load and result.yield_deflection
    x, y = result.deflection_sign * curve.deflection, result.load_sign * curve.load
    axes.plot(x, y, ".", color="0.65", markersize=2.5, label="Samples")
    axes.plot(envelope.deflection, envelope.load, color=BLUE, linewidth=1, label="Loading envelope")
    loads, part = np.array([0, 1.1 * result.ultimate_load]), np.array([fit.low_load, fit.high_load])
    line = fit.intercept + loads / fit.stiffness
    axes.plot(line, loads, color=GREEN, linewidth=0.8)
    straight = fit.intercept + part / fit.stiffness
    axes.plot(straight, part, color=GREEN, linewidth=4, alpha=0.6, label="Straight part")
    axes.plot(line + OFFSET, loads, "--", color=RED, linewidth=1, label="Shifted by 5% of diameter")
    axes.plot(result.yield_deflection, result.yield_load, "o", color=RED, label="Yield")
    axes.plot(result.ultimate_deflection, result.ultimate_load, "k^", label="Ultimate load")
    axes.set_ylim(0, 1.15 * result.ultimate_load)
    return result


def method_picture() -> Figure:
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    whole, close = figure.subplots(1, 2, width_ratios=(2, 1))
    curve = make_curve("long_toe", 12)
    result = _construction(whole, curve)
    _construction(close, curve)
    assert result.yield_load and result.yield_deflection
    whole.set(xlabel="Deflection, in", ylabel="Load, lbf", title="A simulated hand-pumped test")
    whole.legend(loc="lower center", bbox_to_anchor=(0.6, 0.02), frameon=False)
    close.set_xlim(result.yield_deflection - 0.025, result.yield_deflection + 0.025)
    close.set_ylim(0.92 * result.yield_load, 1.04 * result.yield_load)
    close.set(xlabel="Deflection, in", title="Near yield: rests are left out")
    return figure


def kinds_picture() -> Figure:
    figure = Figure(figsize=(10, 7.5), layout="constrained")
    for axes, kind in zip(figure.subplots(4, 4).flat, USUAL_KINDS + HARD_KINDS, strict=True):
        _construction(axes, make_curve(kind, 1))
        axes.set(title=kind, xticks=[], yticks=[])
    figure.suptitle("One simulated curve of each kind: load against deflection")
    return figure


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    method_picture().savefig(folder / "reduction-method.png", dpi=110)
    kinds_picture().savefig(folder / "reduction-kinds.png", dpi=90)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "docs" / "images")
