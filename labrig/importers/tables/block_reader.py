"""Turning a block's rows into columns of numbers."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from labrig.importers.tables.block import Block, Flaw
from labrig.importers.tables.bulk import MOST_GAPS, BulkLayout, BulkRows
from labrig.importers.tables.cells import (
    Cell,
    Content,
    MarkEvidence,
    Row,
    ambiguous_number,
    cell_text,
    content,
    decimal_mark,
    read_number,
)
from labrig.importers.tables.clock import Clock
from labrig.importers.tables.dialect import SPACES, Dialect
from labrig.importers.tables.growing_column import GrowingColumn
from labrig.importers.tables.shape import Shape
from labrig.importers.tables.specimen_column import SpecimenColumn

_FLAWS_KEPT = 1000


class BlockReader:
    """Fills a block with the `wanted` columns, row by row or many rows at a time."""

    def __init__(
        self, block: Block, shape: Shape, wanted: Collection[int], dialect: Dialect
    ) -> None:
        self.block, self.shape, self._dialect = block, shape, dialect
        self._clocks = {i: Clock() for i in wanted if block.columns[i].is_clock}
        line_bytes = 1 + len(block.sample[-1].text)
        self._values = {i: GrowingColumn(dialect.size // line_bytes) for i in sorted(wanted)}
        self._marks = self._marks_from_sample()
        titled = [column.index + 1 for column in block.columns if column.title or column.unit]
        self._named_width = max(titled, default=shape.width)
        self._garbled: list[str] = []
        self._specimens = SpecimenColumn.find(block, wanted)
        self.layout = self._bulk_layout()
        for place, row in enumerate(block.sample):
            if place and row.line > block.sample[place - 1].line + 1:
                self.gap()
            self.add(row)

    def gap(self) -> None:
        """Note an empty line."""
        if len(self.block.gaps) < MOST_GAPS:
            self.block.gaps.append(self.block.rows)

    def add(self, row: Row) -> None:
        cells = self._placed_cells(row)
        for index, column in self._values.items():
            column.append(self._read(cells[index], index, row) if index < len(cells) else math.nan)
        if self._specimens and self._specimens.index < len(cells):
            self._specimens.add(cells[self._specimens.index], self.block.rows)
        self.block.rows += 1

    def add_bulk(self, parsed: BulkRows) -> bool:
        """Take rows that were parsed with `layout`, unless their clock times are irregular."""
        values = dict(parsed.values)
        for index, clock in self._clocks.items():
            if (seconds := clock.read_many(parsed.texts[index])) is None:
                each = [clock.read(cell) for cell in parsed.texts[index]]
                if None in each:
                    return False
                seconds = np.array(each, dtype=np.float64)
            values[index] = seconds
        for index, column in self._values.items():
            column.extend(values[index])
        if self._specimens:
            self._specimens.add_many(parsed.texts[self._specimens.index], self.block.rows)
        room = MOST_GAPS - len(self.block.gaps)
        self.block.gaps += [self.block.rows + row for row in parsed.gaps[:room]]
        self.block.rows += parsed.rows
        return True

    def flaw(self, kind: str, example: str) -> None:
        if len(self.block.flaws) < _FLAWS_KEPT:
            self.block.flaws.append(Flaw(self.block.rows, kind, example))

    def finish(self) -> Block:
        for index, column in self._values.items():
            values = column.finish()
            clock = self._clocks.get(index)
            self.block.values[index] = clock.finish(values) if clock else values
        self.block.marks = {mark for mark in self._marks.values() if mark}
        if self._specimens:
            self.block.specimens = self._specimens.changes
            self.block.problem = self.block.problem or self._specimens.problem
        # One bad cell is a glitch. Many mean that the file is not being read as it was written.
        if len(self._garbled) > min(max(2, self.block.rows // 1000), _FLAWS_KEPT - 1):
            self.block.problem = (
                f"many rows cannot be read, such as {self._garbled[0]}. The file may mix number "
                "formats, or use its separator inside numbers. Check --decimal, or export it again."
            )
        return self.block

    def _placed_cells(self, row: Row) -> Sequence[Cell]:
        """The row's cells, or none if they may stand under the wrong names."""
        count, usual = len(row.cells), self.shape.width
        if count == usual or not self._values:
            return row.cells
        extra = any(content(cell) is Content.NUMBER for cell in row.cells[self._named_width :])
        example = f"line {row.line} has {count} cells, not {usual}"
        if (count > usual and extra) or (count < usual and self._dialect.separator == SPACES):
            self._garble("Rows with the wrong number of cells were left out", example)
            return ()
        if max(self._values) < count <= max(self.shape.numeric):
            self.flaw("Rows lack some cells, so their values may be cut or misplaced", example)
        return row.cells

    def _read(self, cell: Cell, index: int, row: Row) -> float:
        column = self.block.columns[index]
        if clock := self._clocks.get(index):
            value = clock.read(cell) if cell != "" else math.nan
        else:
            mark = self._marks[index] or self._late_mark(cell, index)
            value = read_number(cell, mark, column.unit)
        if value is not None:
            return value
        text = cell_text(cell)
        report = self._garble if any(map(str.isdigit, text)) else self.flaw
        report(
            "Cells that hold no readable number were left out",
            f"'{text[:30]}' on line {row.line}, {column}",
        )
        return math.nan

    def _garble(self, kind: str, example: str) -> None:
        self.flaw(kind, example)
        if len(self._garbled) < _FLAWS_KEPT:
            self._garbled.append(example)

    def _marks_from_sample(self) -> dict[int, str | None]:
        evidence = {index: MarkEvidence() for index in self.shape.numeric | set(self._values)}
        for row in self.block.sample:
            for index, cell in enumerate(row.cells):
                if index in evidence:
                    evidence[index].add(cell)
        return {
            index: self._dialect.decimal
            or decimal_mark(evidence[index], evidence.values(), self._dialect.separator)
            for index in self._values
            if index not in self._clocks
        }

    def _late_mark(self, cell: Cell, index: int) -> str:
        """The mark for a cell of a column that has so far held only whole numbers."""
        evidence = MarkEvidence()
        evidence.add(cell)
        mark = decimal_mark(evidence, (), self._dialect.separator)
        if mark is None and evidence.doubtful:
            mark = self._dialect.find_mark()
            if mark is None:
                column = self.block.columns[index]
                raise ambiguous_number(column.title or str(index + 1), evidence.doubtful)
        if mark:
            self._marks[index] = mark
            self.layout = self._bulk_layout()
        return mark or "."

    def _bulk_layout(self) -> BulkLayout | None:
        marks = {mark for mark in self._marks.values() if mark}
        if len(marks) > 1 or not self._dialect.separator:
            return None
        letters = {code for row in self.block.sample for code in row.text.encode() if code < 128}
        if any(not row.text.isascii() for row in self.block.sample):
            letters |= set(range(128, 256))
        # The first number of a row is always parsed: a footer's label would stand there.
        first = min(self.shape.numeric)
        texts = (*self._clocks, *([self._specimens.index] if self._specimens else []))
        checked = set() if self.block.columns[first].is_clock or first in texts else {first}
        return BulkLayout(
            separator=self._dialect.separator,
            width=self.shape.width,
            numbers=tuple(sorted(set(self._marks) | checked)),
            texts=texts,
            mark=next(iter(marks), self._dialect.decimal or "."),
            whole=tuple(index for index, mark in self._marks.items() if mark is None),
            letters=bytes(sorted(letters)),
            has_words=bool(self.shape.words),
        )
