"""Cutting a block where another specimen starts, and not where a heading is merely repeated."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labrig.importers.curves.plan import Plan
from labrig.importers.tables.block import Block, Start, Values

_RETURN = 0.25  # of the deflection's range: a step back this large starts another test


@dataclass(frozen=True)
class Piece:
    """One specimen's rows. The first of `starts` opens it; the others are interruptions."""

    rows: slice
    starts: Sequence[Start]

    def label(self, block: Block, plan: Plan) -> str:
        """The file's own name for the specimen: above the names, or in the cell before them."""
        heading = self.starts[0].heading
        if heading is None:
            return ""
        groups = {heading[c.index].group for c in plan.columns[1:] if c.index < len(heading)} - {""}
        if len(groups) == 1:
            return groups.pop()
        if not groups and plan.columns[0].group:
            return heading[plan.columns[0].index].group
        return _number(block, self.starts[0])


def cut(block: Block, plan: Plan) -> list[Piece]:
    groups = [[block.starts[0]]]
    if len(block.starts) > 1:
        deflection = block.values[plan.deflections[0][0][0].index]
        time = block.values[plan.time.index] if plan.time else None
        span = float(np.fmax.reduce(deflection) - np.fmin.reduce(deflection))
        for start in block.starts[1:]:
            first, previous = groups[-1][0], groups[-1][-1]
            is_another = not block.is_one_test and (
                _number(block, start) not in ("", _number(block, first))
                or (time is not None and time[start.row] < time[start.row - 1])
                or _returns(deflection, first.row, previous.row, start.row, span)
            )
            if is_another:
                groups.append([start])
            else:
                groups[-1].append(start)
    ends = [starts[0].row for starts in groups[1:]] + [block.rows]
    return [Piece(slice(s[0].row, end), s) for s, end in zip(groups, ends, strict=True)]


def _number(block: Block, start: Start) -> str:
    return start.heading[0].title if start.heading and 0 not in block.numeric else ""


def _returns(deflection: Values, first: int, previous: int, row: int, span: float) -> bool:
    before, after = deflection[row - 1], deflection[row]
    usual = np.fmax.reduce(np.abs(np.diff(deflection[previous:row])), initial=0.0)
    is_back = abs(after - deflection[first]) < abs(before - deflection[first])
    return bool(is_back and abs(after - before) > max(_RETURN * span, 2 * usual))
