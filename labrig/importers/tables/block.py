"""A block: all the rows of numbers in a file that stand under the same column names."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labrig.importers.tables.cells import Row
from labrig.importers.tables.heading import Column

Values = NDArray[np.float64]


class Start(NamedTuple):
    """A place where a block's rows begin, or go on after lines of text.

    `heading` is None if the text did not name the columns again.
    """

    row: int
    line: int
    text: Sequence[str]
    heading: Sequence[Column] | None


class Flaw(NamedTuple):
    """Something in the file that could not be used, at a block's `row`."""

    row: int
    kind: str
    example: str


@dataclass
class Block:
    """`values` holds only the columns that were asked for, by index.

    `interval` is the seconds between rows, where the file states it in place of a time column.
    `problem` says why the block cannot be read at all.
    `gaps` are the rows that follow an empty line. `specimens` gives each row at which a column of
    specimens' names changes, with the new name.
    """

    columns: Sequence[Column]
    sample: Sequence[Row]
    numeric: set[int]
    sheet: str = ""
    is_one_test: bool = False
    interval: float | None = None
    rows: int = 0
    starts: list[Start] = field(default_factory=list)
    gaps: list[int] = field(default_factory=list)
    specimens: dict[int, str] = field(default_factory=dict)
    flaws: list[Flaw] = field(default_factory=list)
    values: dict[int, Values] = field(default_factory=dict)
    marks: set[str] = field(default_factory=set)
    problem: str | None = None

    @property
    def place(self) -> str:
        """Where the block starts, in words."""
        line = self.starts[0].line
        if not self.sheet:
            return f"line {line}"
        return f"sheet '{self.sheet}', row {line}" if line else f"group '{self.sheet}'"
