"""Measure the reduction's accuracy beside two baselines, and print the tables in Markdown.

python -m benchmarks.accuracy [--count N] [--first-seed N] [--reference FOLDER]
"""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from benchmarks.baselines import METHODS, Method, labrig
from benchmarks.curves import HARD_KINDS, OFFSET, USUAL_KINDS, Curve, Floats, make_curve
from benchmarks.reference_curves import Measured, known_curves, measured_curves
from labrig.reduction import reduce_curve

REQUIRED = (0.02, 0.05, 0.01)
"""The largest error allowed in yield load, stiffness and ultimate load."""
TIGHT = (0.01, 0.03, 0.01)
FIRST_SEED = 10_000
"""The reduction's constants were chosen on seeds below 1,000."""


def errors(curve: Curve, method: Method = labrig) -> Floats:
    """Relative errors of yield, stiffness and ultimate load; then 1 if the rule is wrong."""
    found, truth = method(curve.deflection, curve.load, OFFSET), curve.truth
    return np.array(
        [
            found.yield_load / truth.yield_load - 1,
            found.stiffness / truth.stiffness - 1,
            found.ultimate_load / truth.ultimate_load - 1,
            found.yield_rule != truth.yield_rule,
        ]
    )


def share_within(table: Floats, limits: Sequence[float]) -> float:
    """The share of rows of `errors` that meet all the limits and have the right rule."""
    return float(np.all(np.abs(table) <= (*limits, 0), axis=1).mean())


def yield_moves(curve: Measured, method: Method = labrig) -> dict[str, float]:
    """How far the yield load moves under changes that should not matter."""
    x, y, offset = curve.deflection, curve.load, curve.offset
    changed = {
        "Even samples only": method(x[::2], y[::2], offset).yield_load,
        "Odd samples only": method(x[1::2], y[1::2], offset).yield_load,
        "Deflection zero shifted": method(x + 7.3, y, offset).yield_load,
        "Both signs changed": method(-x, -y, offset).yield_load,
        "Inches and pounds": method(x / 25.4, y / 4.448, offset / 25.4).yield_load * 4.448,
    }
    original = method(x, y, offset).yield_load
    return {change: abs(load / original - 1) for change, load in changed.items()}


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines) + "\n"


def _scores(curves: Iterable[Curve]) -> Floats:
    """By curve: each method's errors, each with a last column for whether labrig warned."""
    scores = []
    for curve in curves:
        result = reduce_curve(curve.deflection, curve.load, offset=OFFSET, time=curve.time)
        warned = any("spike" not in warning for warning in result.warnings)
        scores.append([[*errors(curve, method), warned] for method in METHODS.values()])
    return np.array(scores)


def _accuracy_table(kinds: dict[str, Floats]) -> str:
    header = ["Kind", "Curves", *METHODS, "labrig, tight"]
    header += ["Worst yield", "Worst stiffness", "Worst ultimate", "Warned"]
    rows = []
    for kind, scores in (kinds | {"**all**": np.concatenate(list(kinds.values()))}).items():
        ours = scores[:, 0, :4]
        shares = [share_within(scores[:, m, :4], REQUIRED) for m in range(len(METHODS))]
        shares += [share_within(ours, TIGHT), *np.abs(ours[:, :3]).max(axis=0)]
        cells = [f"{share:.1%}" for share in shares]
        rows.append([kind, f"{len(scores):,}", *cells, str(int(scores[:, 0, 4].sum()))])
    return _table(header, rows)


def _stiffness_table(folder: Path) -> str:
    rows = []
    for curve in measured_curves(folder, "wood_compression"):
        if authors := curve.authors_stiffness:
            found = [
                method(curve.deflection, curve.load, curve.offset) for method in METHODS.values()
            ]
            misses = [f"{answer.stiffness / authors - 1:+.1%}" for answer in found]
            rows.append([curve.name.removeprefix("wood_compression_"), f"{authors:.1f}", *misses])
    return _table(["Block", "Authors, kN/mm", *METHODS], rows)


def _stability_table(folder: Path) -> str:
    curves = measured_curves(folder, "screw_")
    moves = [[yield_moves(curve, method) for curve in curves] for method in METHODS.values()]
    warned = [bool(reduce_curve(c.deflection, c.load, offset=c.offset).warnings) for c in curves]
    rows = []
    for change in moves[0][0]:
        sizes = np.array([[move[change] for move in by_curve] for by_curve in moves])
        steady = [f"{count} of {len(curves)}" for count in (sizes < 0.03).sum(axis=1)]
        silent = np.count_nonzero((sizes[0] >= 0.03) & ~np.array(warned))
        rows.append([change, *steady, f"{sizes[0].max():.1%}", str(silent)])
    return _table(["Change", *METHODS, "labrig's largest move", "Over 3%, no warning"], rows)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Measure the accuracy of the reduction.")
    parser.add_argument("--count", type=int, default=250, help="simulated curves of each kind")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--reference", type=Path, default=Path("../shared"), metavar="FOLDER")
    options = parser.parse_args(arguments)
    if options.count < 1 or options.first_seed < 0:
        parser.error("--count must be at least 1, and --first-seed at least 0")
    seeds = range(options.first_seed, options.first_seed + options.count)
    for title, kinds in (("Usual troubles", USUAL_KINDS), ("Harder troubles", HARD_KINDS)):
        scores = {kind: _scores(make_curve(kind, seed) for seed in seeds) for kind in kinds}
        print(f"## {title}\n\n{_accuracy_table(scores)}")
    folder = options.reference
    if not (folder / "known_curves.csv").is_file():
        print(f"There are no reference curves in {folder}, so their tables are left out.")
        return
    known = known_curves(folder)
    scores = {
        kind: _scores(curve for name, curve in known.items() if name.startswith(kind))
        for kind in USUAL_KINDS
    }
    print(f"## Reference curves\n\n{_accuracy_table(scores)}")
    print(f"## Stiffness of measured curves\n\n{_stiffness_table(folder)}")
    print(f"## Steadiness on measured curves\n\n{_stability_table(folder)}")


if __name__ == "__main__":
    main()
