"""A column that names each row's specimen, in a long table of several tests."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from labrig.importers.tables.block import Block
from labrig.importers.tables.cells import Cell, cell_text
from labrig.importers.tables.heading import Column
from labrig.importers.tables.vocabulary import is_specimen_title


@dataclass
class SpecimenColumn:
    """`changes` gives the name from each row on. An empty cell carries the name above it on."""

    column: Column
    changes: dict[int, str] = field(default_factory=dict)
    problem: str | None = None
    _seen: set[str] = field(default_factory=set)
    _name: str = ""

    @classmethod
    def find(cls, block: Block, wanted: Collection[int]) -> "SpecimenColumn | None":
        """A column named so whose cells repeat: "Sample" and "ID" may also count the rows."""
        found = []
        for column in block.columns if wanted else ():
            if column.index in wanted or column.unit or not is_specimen_title(column.name):
                continue
            cells = {cell for row in block.sample for cell in row.cells[column.index :][:1]} - {""}
            if 0 < len(cells) <= len(block.sample) / 3:
                found.append(column)
        # A sample is a batch of specimens, where a file has both.
        found.sort(key=lambda column: "specimen" not in column.name.lower())
        return cls(found[0]) if found else None

    @property
    def index(self) -> int:
        return self.column.index

    def add(self, cell: Cell, row: int) -> None:
        name = cell_text(cell).strip()
        if name in ("", "nan", "NaN", self._name) or self.problem:
            return
        if name in self._seen:
            self.problem = (
                f"column {self.index + 1} '{self.column.name}' names several specimens, and their "
                f"rows are mixed: '{name[:30]}' comes again after '{self._name[:30]}'. Sort the "
                "rows by specimen, or give each its own name."
            )
        self._seen.add(name)
        self.changes[row] = self._name = name

    def add_many(self, cells: Sequence[str], first_row: int) -> None:
        names = np.asarray(cells, dtype=object)
        for place in (0, *(np.flatnonzero(names[1:] != names[:-1]) + 1).tolist()):
            self.add(names[place], first_row + place)
