"""Tables with one row for each specimen: results for statistics, or records for an import."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from labrig.errors import LabrigError, did_you_mean
from labrig.importers.blame import naming
from labrig.importers.options import ImportOptions
from labrig.importers.results_rows import ResultsRows, find_results_rows
from labrig.importers.tables.cells import (
    Cell,
    Content,
    MarkEvidence,
    ambiguous_number,
    cell_text,
    content,
    decimal_mark,
    read_number,
    typed_unit,
)
from labrig.importers.tables.dialect import SPACES
from labrig.importers.tables.heading import Column, titled_column
from labrig.importers.tables.titles import fold


@dataclass(frozen=True)
class ResultsColumn:
    """One column. `text` always holds every cell as it was typed, so `007` stays `007`.

    `title` is the heading in the file, `name` the same without the unit, and `unit` may be "".
    `values` is None for a column of words or identifiers; otherwise it is in `unit`, with NaN for a
    gap. `problem` says why some cells could not be read; they are NaN too, so use `numbers()`.
    """

    title: str
    name: str
    unit: str
    text: tuple[str, ...]
    values: tuple[float, ...] | None
    problem: str | None = None

    @property
    def is_numeric(self) -> bool:
        return self.values is not None

    def numbers(self) -> NDArray[np.float64]:
        """The values, with NaN only for gaps. Raises if any cell holds something else."""
        if self.problem or self.values is None:
            raise LabrigError(self.problem or f"Column '{self.title}' holds text, not numbers.")
        return np.array(self.values, dtype=np.float64)


@dataclass(frozen=True)
class ResultsTable:
    """`lines` gives each row's line in the file. Show `warnings`: they name rows left out."""

    path: Path
    columns: tuple[ResultsColumn, ...]
    lines: tuple[int, ...]
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.lines)

    def column(self, wanted: str) -> ResultsColumn:
        """Find a column by its title, or its name without the unit. Case and `_` are free."""
        key = fold(wanted)
        for found in (
            [column for column in self.columns if column.title == wanted],
            [c for c in self.columns if key in (fold(c.title), fold(f"{c.name} {c.unit}"))],
            [column for column in self.columns if fold(column.name) == key],
        ):
            if len(found) == 1:
                return found[0]
            if found:
                titles = ", ".join(f"'{column.title}'" for column in found)
                raise LabrigError(f"{self.path}: '{wanted}' fits several columns: {titles}.")
        known = [column.title for column in self.columns]
        raise LabrigError(
            f"{self.path}: there is no column '{wanted}'.{did_you_mean(wanted, known)} "
            f"The columns are: {', '.join(known)}."
        )


def read_results_table(path: Path | str, options: ImportOptions | None = None) -> ResultsTable:
    """Read a table of text and number columns from a text file or a workbook.

    Of the options, `decimal`, `encoding` and `sheet` apply.
    """
    path, options = Path(path), options or ImportOptions()
    given = options.decimal_mark
    with naming(path):
        rows = find_results_rows(path, options)
        _check_widths(rows)
    width = max(len(row.cells) for row in (rows.header, *rows.body))
    titles = _padded(rows.header.cells, width)
    units = _padded(rows.units.cells if rows.units else (), width)
    cells = list(zip(*(_padded(row.cells, width) for row in rows.body), strict=True))
    evidence = [_evidence(column) for column in cells]
    lines = tuple(row.line for row in rows.body)
    columns = []
    for index, own in enumerate(evidence):
        if titles[index] != "" or any(cell != "" for cell in cells[index]):
            heading = titled_column(index, cell_text(titles[index]), cell_text(units[index]))
            mark = given or decimal_mark(own, evidence, rows.separator)
            columns.append(_column(path, heading, cells[index], lines, mark, own.doubtful))
    return ResultsTable(path, tuple(columns), lines, tuple(rows.warnings))


def _check_widths(rows: ResultsRows) -> None:
    """A stray separator moves every later value under the wrong name."""
    width = len(rows.header.cells)
    for row in rows.body:
        too_many = rows.separator and any(cell != "" for cell in row.cells[width:])
        if too_many or (rows.separator == SPACES and len(row.cells) < width):
            raise LabrigError(
                f"line {row.line} has {len(row.cells)} cells under {width} column names, so its "
                "values cannot be placed. Put quotes round a cell that holds the separator."
            )


def _padded(cells: Sequence[Cell], width: int) -> list[Cell]:
    return [*cells, *[""] * (width - len(cells))]


def _tidy(cell: Cell) -> str:
    """Text that looks the same must be the same, or one group of specimens would become two."""
    text = re.sub("[\0\u200b\ufeff]", "", cell_text(cell)).replace("\xa0", " ")
    return unicodedata.normalize("NFC", text).strip()


def _evidence(cells: Sequence[Cell]) -> MarkEvidence:
    evidence = MarkEvidence()
    for cell in cells:
        evidence.add(cell)
    return evidence


def _column(
    path: Path,
    heading: Column,
    cells: Sequence[Cell],
    lines: Sequence[int],
    mark: str | None,
    doubtful: str | None,
) -> ResultsColumn:
    title, text = heading.title or f"column {heading.index + 1}", tuple(map(_tidy, cells))
    name, unit = heading.name or title, heading.unit
    kinds = [content(cell) for cell in cells]
    words = kinds.count(Content.TEXT) + kinds.count(Content.CLOCK)
    has_leading_zeros = not unit and any(re.fullmatch(r"0\d+", cell) for cell in text)
    if has_leading_zeros or (words > kinds.count(Content.NUMBER) and not unit):
        return ResultsColumn(title, name, unit, text, None)
    if mark is None and doubtful:
        problem = f"{path}: {ambiguous_number(title, doubtful)}"
        return ResultsColumn(title, name, unit, text, (math.nan,) * len(text), problem)
    typed = typed_unit(cells)
    unit = unit or typed
    values = [read_number(cell, mark or ".", unit) for cell in cells]
    strays = [f"'{text[i][:30]}' (line {lines[i]})" for i, v in enumerate(values) if v is None]
    fault = None
    if strays:
        fault = (
            f"{path}: column '{title}' holds numbers{f' in {unit}' if unit else ''}, but also "
            f"{', '.join(strays[:5])}{f' and {len(strays) - 5} more' if strays[5:] else ''}. "
            "Correct or empty those cells."
        )
    numbers = tuple(math.nan if value is None else value for value in values)
    return ResultsColumn(title, name, unit, text, numbers, fault)
