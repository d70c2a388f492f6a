"""Choosing a block's columns and their units, or saying why that takes an option."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from labrig.errors import LabrigError, UnitError
from labrig.importers.curves.candidates import (
    KINDS,
    WEIGHTS,
    Role,
    kind_of,
    listed,
    named,
    ranked,
    time_columns,
)
from labrig.importers.curves.rig_columns import rig_columns
from labrig.importers.options import ImportOptions
from labrig.importers.tables import vocabulary as words
from labrig.importers.tables.block import Block, Values
from labrig.importers.tables.heading import Column
from labrig.importers.tables.titles import fold, standard_unit
from labrig.model import Rig
from labrig.units import split_quantity, unit_factor

_EXAMPLES = {"load": "kN or lbf", "deflection": "mm or in", "time": "s or ms"}
Ranking = Sequence[Sequence[Column]]


@dataclass(frozen=True)
class Plan:
    """The columns to read for one curve. The last word between rivals is left to their values.

    There is a ranking for the load, and one for each deflection that is averaged.
    """

    columns: Sequence[Column]
    load: Ranking
    deflections: Sequence[Ranking]
    time: Column | None

    @property
    def indexes(self) -> set[int]:
        rankings = (self.load, *self.deflections)
        found = {column.index for ranking in rankings for equals in ranking for column in equals}
        return found | ({self.time.index} if self.time else set())


def make_plans(block: Block, options: ImportOptions, rig: Rig | None) -> list[Plan]:
    """One plan, or one for each specimen where they stand side by side."""
    columns = [column for column in block.columns if column.index in block.numeric]
    by_number = any((text or "").isdigit() for text in (options.load, *options.deflection))
    if not by_number and (groups := _side_by_side(columns)):
        try:
            return [_plan(block, group, options, rig) for group in groups]
        except LabrigError:
            pass  # the whole table gets the better message
    return [_plan(block, columns, options, rig)]


def settle(ranking: Ranking, values: Mapping[int, Values], role: Role) -> Column:
    """Take the best column whose values change. Equals must be copies of each other."""
    for equals in ranking:
        alive = [column for column in equals if _changes(values[column.index])]
        if not alive:
            continue
        if all(_is_copy(alive[0], other, values) for other in alive[1:]):
            return alive[0]
        average = ", or repeat --deflection to average them" if role == "deflection" else ""
        raise LabrigError(
            f"the {role} could be any of {listed(alive)}. Choose with --{role} NAME or NUMBER"
            f"{average}."
        )
    return ranking[0][0]


def factor(column: Column, role: Role, given: str | None) -> float:
    """How many N, mm or s one of the column's values is."""
    if given is not None:
        try:
            return _typed_factor(given, role)
        except UnitError as error:
            raise LabrigError(f"--{role}-unit: {error}") from None
    if kind_of(column) == KINDS[role] or (role == "load" and column.unit in WEIGHTS):
        return _typed_factor(column.unit, role)
    rig = "" if role == "time" else " For raw volts, give the rig file with --rig."
    raise LabrigError(
        f"the {role}, {column}, needs a unit of {KINDS[role]}. Give it with --{role}-unit, "
        f"such as {_EXAMPLES[role]}.{rig}"
    )


def _typed_factor(text: str, role: Role) -> float:
    size, unit = split_quantity(text) if re.match(r"\s*[-+.\d]", text) else (1.0, text)
    unit = standard_unit(re.sub(r"\s*/\s*(V|count)$", "", unit))
    if size == 0:
        raise UnitError("the factor cannot be zero.")
    return size * unit_factor(WEIGHTS.get(unit, unit) if role == "load" else unit, KINDS[role])


def _plan(block: Block, columns: list[Column], options: ImportOptions, rig: Rig | None) -> Plan:
    signals = [column for column in columns if not column.is_clock]
    time = _time(block, columns, options)
    if rig is not None:
        load, *deflections = rig_columns(block, signals, time, options, rig)
        time = None if time in (load, *deflections) else time
        return Plan(columns, [[load]], [[[column]] for column in deflections], time)
    loads = [named(signals, options.load, "--load")] if options.load else []
    rankings = [[named(signals, wanted, "--deflection")] for wanted in options.deflection]
    taken = [equals[0] for ranking in (loads, *rankings) for equals in ranking]
    if len(set(taken)) < len(taken):
        raise LabrigError("--load and --deflection name the same column twice.")
    free = [column for column in signals if column not in taken]
    loads = loads or _until_alive(ranked(free, "load"), block)
    rankings = rankings or [_until_alive(ranked(free, "deflection"), block)]
    if not loads or not rankings[0]:
        raise _not_found(
            block, columns, [r for r, x in (("load", loads), ("deflection", rankings[0])) if not x]
        )
    _check_units(loads[0][0], [ranking[0][0] for ranking in rankings], options)
    return Plan(columns, loads, rankings, None if time in taken else time)


def _check_units(load: Column, deflections: Sequence[Column], options: ImportOptions) -> None:
    """Name all the units that are lacking at once."""
    faults = []
    needs: list[tuple[Column, Role, str | None]] = [(load, "load", options.load_unit)]
    needs += [(column, "deflection", options.deflection_unit) for column in deflections]
    for column, role, given in needs:
        try:
            factor(column, role, given)
        except LabrigError as error:
            faults.append(str(error))
    if faults:
        text = " Also, ".join(dict.fromkeys(faults))
        rig = " For raw volts, give the rig file with --rig."
        raise LabrigError(text.replace(rig, "") + (rig if rig in text else ""))


def _not_found(block: Block, columns: Sequence[Column], roles: Sequence[str]) -> LabrigError:
    if sum(column.name in words.RESULT for column in columns) > len(roles) - 1:
        hint = " If this is a table of results, `labrig stats` reads it."
    elif any(kind_of(column) == "voltage" for column in columns):
        hint = " For raw volts, give the rig file with --rig."
    else:
        hint = ""
    flags = " and ".join(f"--{role}" for role in roles)
    units = " and ".join(f"--{role}-unit" for role in roles)
    return LabrigError(
        f"no column shows by its unit or name that it is the {' or the '.join(roles)}. "
        f"From {block.place} there are: {listed(columns)}. Choose with {flags} (a name or a "
        f"number), and give units with {units}.{hint}"
    )


def _time(block: Block, columns: Sequence[Column], options: ImportOptions) -> Column | None:
    if options.time is None:
        found = [c for c in time_columns(columns) if not c.is_clock or ":" in _first(block, c)]
        return next(iter(found), None)
    if options.time.lower() == "none":
        return None
    column = named(columns, options.time, "--time")[0]
    if not column.is_clock:
        factor(column, "time", options.time_unit)
    return column


def _first(block: Block, column: Column) -> str:
    return "".join(str(row.cells[column.index : column.index + 1]) for row in block.sample[:3])


def _until_alive(ranking: list[list[Column]], block: Block) -> list[list[Column]]:
    """Leave out the columns that rank below one which is seen to change."""
    for place, equals in enumerate(ranking):
        for column in equals:
            cells = {
                row.cells[column.index] for row in block.sample if column.index < len(row.cells)
            }
            if len(cells - {""}) > 2:
                return ranking[: place + 1]
    return ranking


def _side_by_side(columns: list[Column]) -> list[list[Column]]:
    """The groups of columns whose names repeat. A first column, such as the time, may be shared."""
    names = [(fold(column.name), column.unit) for column in columns]
    for shared in (0, 1):
        rest = names[shared:]
        for size in range(2, min(len(rest) // 2, 64) + 1):
            if len(rest) % size == 0 and rest == rest[:size] * (len(rest) // size) and any(rest[0]):
                starts = range(shared, len(columns), size)
                return [columns[:shared] + columns[start : start + size] for start in starts]
    return []


def _changes(values: Values) -> bool:
    return bool(len(values) and np.fmax.reduce(values) > np.fmin.reduce(values))


def _is_copy(first: Column, other: Column, values: Mapping[int, Values]) -> bool:
    """Whether two columns hold one signal, but for its sign, its unit and rounding."""
    sizes = [
        unit_factor(WEIGHTS.get(column.unit, column.unit), kind)
        if kind in KINDS.values() and kind
        else 1.0
        for column in (first, other)
        for kind in [kind_of(column)]
    ]
    one, two = values[first.index] * sizes[0], values[other.index] * sizes[1]
    apart = min(np.fmax.reduce(np.abs(one - sign * two)) for sign in (1, -1))
    return bool(apart <= 1e-4 * np.fmax.reduce(np.abs(one)))
