"""Choosing a block's columns and their units, or saying why that takes an option."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from labrig.errors import LabrigError
from labrig.importers.curves.candidates import (
    KINDS,
    Role,
    kind_of,
    listed,
    named,
    ranked,
    time_columns,
)
from labrig.importers.curves.pairs import has_pair
from labrig.importers.curves.rig_columns import rig_columns
from labrig.importers.curves.scale import RIG_HINT, check_units, factor
from labrig.importers.options import ImportOptions
from labrig.importers.tables import vocabulary as words
from labrig.importers.tables.block import Block, Values
from labrig.importers.tables.heading import Column
from labrig.importers.tables.titles import fold
from labrig.model import Rig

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
    """Take the best column whose values change.

    Equals must be copies of each other, unless one is the others' total load or mean deflection.
    Two load cells that read alike are no copies: they may each carry half.
    """
    for equals in ranking:
        alive = [column for column in equals if _changes(values[column.index])]
        if not alive:
            continue
        may_share = role == "load" and has_pair(alive)
        if not may_share and all(_is_copy(alive[0], c, values, role) for c in alive[1:]):
            return alive[0]
        if combined := _combined(alive, values, role):
            return combined
        hint = ", or repeat --deflection to average them" if role == "deflection" else ""
        hint += ". If these cells share the load, add a column with their total" * may_share
        raise LabrigError(
            f"the {role} could be any of {listed(alive)}. Choose with --{role} NAME or NUMBER"
            f"{hint}."
        )
    return ranking[0][0]


def _plan(block: Block, columns: list[Column], options: ImportOptions, rig: Rig | None) -> Plan:
    signals = [column for column in columns if not column.is_clock]
    time = _time(block, columns, options)
    if rig is not None:
        load, *deflections = rig_columns(block, signals, time, options, rig)
        time = None if time in (load, *deflections) else time
        return Plan(columns, [[load]], [[[column]] for column in deflections], time)
    # A sensor that came on late has no number in the first rows, but can be asked for.
    known = signals + [c for c in block.columns if c.unit and c.index not in block.numeric]
    loads = [named(known, options.load, "--load")] if options.load else []
    rankings = [[named(known, wanted, "--deflection")] for wanted in options.deflection]
    taken = [equals[0] for ranking in (loads, *rankings) for equals in ranking]
    if len(set(taken)) < len(taken):
        raise LabrigError("--load and --deflection name the same column twice.")
    free = [column for column in signals if column not in taken]
    loads = loads or _until_alive(ranked(free, "load"), block)
    rankings = rankings or [_until_alive(ranked(free, "deflection"), block)]
    if lacking := ["load"] * (not loads) + ["deflection"] * (not rankings[0]):
        raise _not_found(block, columns, lacking)
    check_units(loads[0][0], [ranking[0][0] for ranking in rankings], options)
    return Plan(columns, loads, rankings, None if time in taken else time)


def _not_found(block: Block, columns: Sequence[Column], roles: Sequence[str]) -> LabrigError:
    if sum(column.name in words.RESULT for column in columns) >= len(roles):
        hint = " If this is a table of results, `labrig stats` reads it."
    elif any(kind_of(column) == "voltage" for column in columns):
        hint = RIG_HINT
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
    parts = (values[:1000], values)  # the start usually settles it
    return any(len(part) and np.fmax.reduce(part) > np.fmin.reduce(part) for part in parts)


def _is_copy(first: Column, other: Column, values: Mapping[int, Values], role: Role) -> bool:
    """Whether two columns hold one signal, but for sign, unit, rounding and a deflection's zero."""
    return _agree(_signal(first, values, role), _signal(other, values, role))


def _combined(columns: Sequence[Column], values: Mapping[int, Values], role: Role) -> Column | None:
    """The column that is the sum of the other loads, or the mean of the other deflections."""
    if not 2 < len(columns) < 10:
        return None
    signals = [_signal(column, values, role) for column in columns]
    total = np.sum(signals, axis=0)
    shares = 1 if role == "load" else len(columns) - 1
    found = [
        column
        for column, signal in zip(columns, signals, strict=True)
        if _agree(signal, (total - signal) / shares, within=3e-3)
    ]
    found = [column for column in found if column.name in words.MEAN] or found
    # The middle one of three gauges along a beam or a joint may be their mean by chance.
    found = [c for c in found if not has_pair([c, *(o for o in columns if o != c)])]
    return found[0] if len(found) == 1 else None


def _signal(column: Column, values: Mapping[int, Values], role: Role) -> Values:
    size = factor(column, role, None) if kind_of(column) == KINDS[role] else 1.0
    signal = values[column.index] * size
    return signal - signal[0] if role == "deflection" else signal


def _agree(one: Values, two: Values, within: float = 1e-3) -> bool:
    apart = min(np.fmax.reduce(np.abs(one - sign * two)) for sign in (1, -1))
    return bool(apart <= within * np.fmax.reduce(np.abs(one)))
