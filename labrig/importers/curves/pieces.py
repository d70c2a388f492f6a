"""Cutting a block where another specimen starts, and not where a heading is merely repeated."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labrig.importers.curves.plan import Plan
from labrig.importers.tables.block import Block, Start, Values

FEWEST_ROWS = 3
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
        first, *others = (heading[c.index].group for c in plan.columns if c.index < len(heading))
        groups = set(others) - {""} or {first}  # the first column may be a shared time
        return _number(block, self.starts[0]) or (groups.pop() if len(groups) == 1 else "")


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
                or _is_footer(block, start)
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


def _is_footer(block: Block, start: Start) -> bool:
    """A row or two under a last line of text, whose values do not carry on from those above."""
    if start.heading is not None or block.rows - start.row >= FEWEST_ROWS:
        return False
    steps = (np.abs(np.diff(values[: start.row + 1][-100:])) for values in block.values.values())
    return any(step[-1] > 2 * np.fmax.reduce(step[:-1], initial=0.0) for step in steps)


def _returns(deflection: Values, first: int, previous: int, row: int, span: float) -> bool:
    before, after = deflection[row - 1], deflection[row]
    usual = np.fmax.reduce(np.abs(np.diff(deflection[previous:row])), initial=0.0)
    is_back = abs(after - deflection[first]) < abs(before - deflection[first])
    return bool(is_back and abs(after - before) > max(_RETURN * span, 2 * usual))
