"""One specimen's columns, with an account of how they were read and what was doubtful."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from labrig.errors import LabrigError
from labrig.importers.curves.candidates import KINDS, Role, is_gauge, kind_of, listed, ranked
from labrig.importers.curves.pieces import Piece, unmarked_restart
from labrig.importers.curves.plan import Plan, settle
from labrig.importers.curves.scale import factor, is_scale
from labrig.importers.options import ImportOptions
from labrig.importers.tables import vocabulary as words
from labrig.importers.tables.block import Block, Values
from labrig.importers.tables.heading import Column


@dataclass
class Curve:
    """`values` holds the load, then each deflection, in the file's units. `time` is in seconds."""

    block: Block
    piece: Piece
    plan: Plan
    columns: list[Column]
    values: list[Values]
    time: Values | None = None
    time_source: str = "no time"
    warnings: list[str] = field(default_factory=list)

    @property
    def rows(self) -> int:
        return len(self.values[0])


def make_curve(
    block: Block, piece: Piece, plan: Plan, options: ImportOptions, alone: bool
) -> Curve:
    """`alone` is False where other specimens stand beside this one, and may have more rows."""
    values = {index: block.values[index][piece.rows] for index in plan.indexes}
    columns = [settle(plan.load, values, "load")]
    columns += [settle(ranking, values, "deflection") for ranking in plan.deflections]
    curve = Curve(block, piece, plan, columns, [values[column.index] for column in columns])
    _add_time(curve, values, options)
    _drop_empty_rows(curve, alone)
    curve.warnings += _flaws(block, piece) + _interruptions(piece) + _gaps(curve)
    _check_time(curve)
    curve.warnings += _restart_doubts(curve)
    if options.rig is None:
        curve.warnings += _unit_doubts(curve, options)
    if options.rig is None and not options.deflection:
        curve.warnings += _deflection_doubts(curve)
    return curve


def describe(curve: Curve, options: ImportOptions) -> str:
    """Say which columns and units were used, and which others could have been."""
    load, *deflections = curve.columns
    texts = [str(column) + _read_as(options.deflection_unit) for column in deflections]
    mean = "the mean of " if len(texts) > 1 else ""
    sentence = (
        f"Load from {load}{_read_as(options.load_unit)}; "
        f"deflection from {mean}{' and '.join(texts)}; {curve.time_source}."
    )
    if options.rig is not None:
        return f"{sentence} Scaled by {options.rig.name}."
    roles: list[Role] = [] if options.load else ["load"]
    roles += [] if options.deflection else ["deflection"]
    rivals = (c for role in roles for equals in ranked(curve.plan.columns, role) for c in equals)
    others = [column for column in rivals if column not in curve.columns]
    if others:
        sentence += f" Not used: {listed(others)}."
    return sentence + (" Decimal comma." if "," in curve.block.marks else "")


def _deflection_doubts(curve: Curve) -> list[str]:
    column = curve.columns[1]
    if column.name in words.ABSOLUTE:
        return [f"The only deflection is an absolute position, {column}."]
    others = [c for equals in ranked(curve.plan.columns, "deflection") for c in equals]
    gauges = [c for c in others if is_gauge(c) and c != column]
    is_machine = column.name in words.MACHINE
    # Instron and MTS call the crosshead's travel Extension or Displacement.
    is_travel = column.name in words.TRAVEL and not (is_gauge(column) or column.name in words.MEAN)
    if not gauges or column.name in words.DEFLECTION or not (is_machine or is_travel):
        return []
    how = "name each with --deflection" if gauges[1:] else "name it with --deflection"
    return [
        f"The deflection {'is' if is_machine else 'may be'} the machine's travel, {column}, which "
        f"includes the machine's own give. To use {listed(gauges)}, {how}."
    ]


def _restart_doubts(curve: Curve) -> list[str]:
    row = unmarked_restart(*curve.values[:2]) if curve.time is None else None
    if row is None:
        return []
    return [
        f"Load and deflection start again at sample {row + 1:,}. If another specimen starts there, "
        "put an empty line before it: the rows were read as one test."
    ]


def _read_as(unit: str | None) -> str:
    return f" read as {unit}" if unit else ""


def _add_time(curve: Curve, values: dict[int, Values], options: ImportOptions) -> None:
    column, interval = curve.plan.time, curve.block.interval
    if column is not None and not (column.is_clock or column.unit or options.time_unit):
        curve.warnings.append(f"The time, {column}, was not used. Give --time-unit, such as s.")
    elif column is not None and not np.isnan(values[column.index]).all():
        size = 1.0 if column.is_clock else factor(column, "time", options.time_unit)
        curve.time = values[column.index] if size == 1 else values[column.index] * size
        curve.time_source = f"time from {column}{_read_as(options.time_unit)}"
    elif interval and (options.time or "").lower() != "none":
        curve.time = np.arange(curve.rows, dtype=np.float64) * interval
        curve.time_source = f"time from the stated step of {interval:g} s"


def _drop_empty_rows(curve: Curve, alone: bool) -> None:
    keep = ~np.isnan(curve.values[0])
    if keep.all():
        return
    for values in curve.values[1:]:
        keep |= ~np.isnan(values)
    if alone and curve.time is not None:
        keep |= ~np.isnan(curve.time)
    curve.values = [values[keep] for values in curve.values]
    curve.time = None if curve.time is None else curve.time[keep]


def _gaps(curve: Curve) -> list[str]:
    doubts = []
    for column, values in zip(curve.columns, curve.values, strict=True):
        empty = int(np.count_nonzero(np.isnan(values)))
        if empty == curve.rows:
            raise LabrigError(f"{column} has no values.")
        if empty:
            doubts.append(f"{empty:,} of {curve.rows:,} rows have no value in {column}.")
    return doubts


def _check_time(curve: Curve) -> None:
    if (time := curve.time) is None:
        return
    if (empty := np.isnan(time)).any():
        known = np.flatnonzero(~empty)
        curve.time = time = np.interp(np.arange(len(time)), known, time[known])
        curve.warnings.append(f"{empty.sum():,} rows have no time; it was filled in between rows.")
    back = time[1:] < time[:-1]
    if not back.any():
        return
    if not (time[1:] > time[:-1]).any():
        curve.values, curve.time = [values[::-1] for values in curve.values], time[::-1] - time[-1]
        curve.warnings.append("The newest row comes first, so the rows were turned round.")
        return
    row = int(np.argmax(back))
    curve.time, curve.time_source = None, "no time"
    curve.warnings.append(
        f"The time goes back from {time[row]:g} s to {time[row + 1]:g} s at sample {row + 2:,}, so "
        "it was not used. Check that the file holds one test, in order."
    )


def _flaws(block: Block, piece: Piece) -> list[str]:
    end = piece.rows.stop + (piece.rows.stop == block.rows)
    examples: dict[str, list[str]] = {}
    for flaw in block.flaws:
        if piece.rows.start <= flaw.row < end:
            examples.setdefault(flaw.kind, []).append(flaw.example)
    return [f"{kind}: {_some(found)}." for kind, found in examples.items()]


def _interruptions(piece: Piece) -> list[str]:
    found = [
        f"'{start.text[0][:40]}' before line {start.line}"
        for start in piece.starts[1:]
        if start.heading is None and start.text
    ]
    return [f"Lines of text among the numbers were left out: {_some(found)}."] if found else []


def _some(examples: Sequence[str]) -> str:
    return "; ".join(examples[:3]) + ("; and more" if examples[3:] else "")


def _unit_doubts(curve: Curve, options: ImportOptions) -> list[str]:
    doubts = []
    for place, column in enumerate(curve.columns):
        role: Role = "deflection" if place else "load"
        given = options.deflection_unit if place else options.load_unit
        size = factor(column, role, given)
        if kind_of(column) == KINDS[role]:
            is_changed = abs(size) != factor(column, role, None)
        else:
            is_changed = kind_of(column) is not None and bool(given) and not is_scale(given)
        if is_changed:
            doubts.append(f"The file gives {column}, but it was read as {given}.")
    return doubts
