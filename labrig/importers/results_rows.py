"""Finding the rows of a results table among titles, notes, totals and other sheets."""

import csv
import io
from collections import Counter
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from labrig.errors import LabrigError
from labrig.importers import limits
from labrig.importers.formats.text_file import TextFile
from labrig.importers.formats.workbook import is_workbook, read_sheets
from labrig.importers.options import ImportOptions
from labrig.importers.tables.cells import Content, Row, cell_text, content
from labrig.importers.tables.dialect import SEPARATORS, SPACES, declared_separator
from labrig.importers.tables.heading import is_units_row, split_titles
from labrig.importers.tables.vocabulary import is_summary

_TOP_ROWS = 200


@dataclass
class ResultsRows:
    header: Row
    units: Row | None
    separator: str = ""
    body: list[Row] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def find_results_rows(path: Path, options: ImportOptions) -> ResultsRows:
    limits.check_file(path, limits.RESULTS_BYTES)
    table = _from_workbook(path, options) if is_workbook(path) else _from_text(path, options)
    if table is None or not table.body:
        raise LabrigError("it holds no table: a row of column names with rows of values below.")
    return table


def _from_workbook(path: Path, options: ImportOptions) -> ResultsRows | None:
    found = {name: _find_table(list(rows)) for name, rows in read_sheets(path, options.sheet)}
    tables = {name: table for name, table in found.items() if table and table.body}
    # A sheet of notes has one column, or no numbers.
    tables = {n: t for n, t in tables.items() if len(_filled(t.header)) > 1} or tables
    tables = {n: t for n, t in tables.items() if any(map(_count_numbers, t.body))} or tables
    if len(tables) > 1:
        sizes = ", ".join(f"'{name}' ({len(table.body)} rows)" for name, table in tables.items())
        raise LabrigError(f"several sheets hold a table: {sizes}. Choose one with --sheet.")
    return next(iter(tables.values()), None)


def _from_text(path: Path, options: ImportOptions) -> ResultsRows | None:
    file = TextFile(path, options.encoding)
    text = "".join(map(file.decode, file.chunks()))
    first_line, _, rest = text.partition("\n")
    if separator := declared_separator(first_line):
        text = "\n" + rest
    else:
        separator = max(SEPARATORS, key=lambda separator: _regularity(text, separator))
        if _regularity(text, separator)[0] == 0:
            separator = "\t"  # a single column
    table = _find_table(_split(text, separator))
    if table is None or not table.body:
        return None
    table.separator = separator
    if not text.endswith("\n"):
        _check_last_line(table)
    if not options.encoding and not file.encoding.startswith(("utf", "cp1252")):
        table.warnings.append(
            f"The text was read as {file.encoding}. If names look wrong, give --encoding."
        )
    return table


def _check_last_line(table: ResultsRows) -> None:
    *above, last = table.body
    if len(last.cells) < min(len(row.cells) for row in [table.header, *above]):
        table.warnings.append(f"Line {table.body.pop().line} is cut short and was left out.")
        return
    ending = cell_text(last.cells[-1])
    lengths = [len(cell_text(row.cells[-1])) for row in above if row.cells[-1] != ""]
    if content(ending) is Content.NUMBER and len(lengths) > 2 and len(ending) < min(lengths):
        table.warnings.append(f"Line {last.line} ends in '{ending}', and may be cut short.")


def _split(text: str, separator: str, most_rows: int | None = None) -> list[Row]:
    if separator == SPACES:
        text = "\n".join(line.replace("\t", " ").strip() for line in text.split("\n"))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in islice(reader, most_rows):
            limits.check_columns(len(cells))
            rows.append(Row(line, [cell.strip() for cell in cells], separator.join(cells)))
            line = reader.line_num + 1
    except csv.Error:
        if most_rows is None:
            raise LabrigError(
                f"line {line} is too long, or opens a quote and never ends it."
            ) from None
    if separator == SPACES and (widths := Counter(len(r.cells) for r in rows if _count_numbers(r))):
        width = max(widths, key=lambda width: (widths[width], width))
        rows = [row if _count_numbers(row) else _spaced_words(row, width) for row in rows]
    return rows


def _spaced_words(row: Row, width: int) -> Row:
    """A line without numbers is a row of titles if it can be split so, and otherwise a note."""
    cells = list(row.cells) if len(row.cells) == width else split_titles(row, width, SPACES)
    return row._replace(cells=cells if len(cells) == width else [row.text])


def _regularity(text: str, separator: str) -> tuple[float, int]:
    """How well a separator gives a header with rows of its width below it."""
    rows = [row for row in _split(text[: limits.LINE_BYTES], separator, _TOP_ROWS) if _filled(row)]
    top = _header_index(rows)
    if top is None or len(_filled(rows[top])) < 2:
        return 0, 0
    width, below = len(rows[top].cells), rows[top + 1 :]
    if not any(len(row.cells) > 1 for row in below):
        return 0, 0
    if separator == SPACES and not any(map(_count_numbers, below)):
        return 0, 0
    fitting = sum(len(row.cells) >= width >= len(_filled(row)) for row in below)
    if separator == SPACES and fitting < 0.6 * sum(map(bool, map(_count_numbers, below))):
        return 0, 0
    return fitting + 0.5, sum(map(_count_numbers, below)) - SEPARATORS.index(separator) * len(rows)


def _header_index(rows: list[Row]) -> int | None:
    """The first row with the most different names, but for a block of titles above a gap."""
    best, most, values = None, 0, 0
    for index, row in enumerate(rows[:_TOP_ROWS]):
        names = _filled(row)
        if _count_numbers(row) > len(names) // 5 or not names or (most and is_units_row(row)):
            values += len(names) >= max(most, 1)
            continue
        count = len(set(names))
        if best is None or count >= 1.5 * most:
            is_better = True
        else:
            is_better = values < 3 and names != _filled(rows[best])
            is_better &= count > most or (count == most and _opens_table(rows, index))
        if is_better:
            best, most, values = index, count, 0
    return best


def _opens_table(rows: list[Row], index: int) -> bool:
    below = rows[index + 1 : index + 3]
    return not _filled(rows[index - 1]) and any(map(_count_numbers, below))


def _find_table(rows: list[Row]) -> ResultsRows | None:
    top = _header_index(rows)
    if top is None:
        return None
    below = [row for row in rows[top + 1 :] if _filled(row)]
    units = below.pop(0) if below and is_units_row(below[0]) else None
    table = ResultsRows(rows[top], units)
    width = len(_filled(table.header))
    last_full = max((row.line for row in below if len(_filled(row)) > 1), default=0)
    repeats = [_filled(row) for row in (table.header, units) if row]
    left_out: list[str] = []
    for index, row in enumerate(below):
        cells = _filled(row)
        if cells in repeats or not "".join(cells).strip("-=_+|:` "):
            continue
        if _starts_another_table(table, row, below[index + 1 : index + 2]):
            table.warnings.append(f"Another table starts at line {row.line}. It was not read.")
            break
        is_note = width > 1 and len(cells) == 1 and not _count_numbers(row)
        is_apart = row.line > last_full and (left_out or row.line > below[index - 1].line + 1)
        is_note &= bool(is_apart) or " " in cells[0] or cells[0].startswith(("#", "`"))
        if is_note or (table.body and _is_total(below, index)):
            left_out.append(f"{row.line} ('{cells[0][:30]}')")
        else:
            table.body.append(row)
    if left_out:
        table.warnings.append(
            f"Lines of notes or totals were left out: {', '.join(left_out[:12])}."
        )
    return table


def _is_total(rows: list[Row], index: int) -> bool:
    """A total may stand under each group, but "SD" or "Max" may also be the name of a group."""
    before, label, *after = (_filled(row)[0] for row in rows[index - 1 : index + 12])
    if not is_summary(label) or label in (before, *after[:1]):
        return False
    return len(label) > 3 or is_summary(before) or all(is_summary(a) or " " in a for a in after)


def _starts_another_table(table: ResultsRows, row: Row, following: list[Row]) -> bool:
    if not table.body or _count_numbers(row) > 1 or len(_filled(row)) < 2:
        return False
    previous = table.body[-1]
    words = sum(
        content(above) is Content.NUMBER and content(cell) is Content.TEXT
        for above, cell in zip(previous.cells, row.cells, strict=False)
    )
    after_gap = row.line > previous.line + 1 and not _count_numbers(row)
    return bool(words and following) and (after_gap or is_units_row(following[0]))


def _filled(row: Row) -> list[str]:
    return [cell_text(cell) for cell in row.cells if cell != ""]


def _count_numbers(row: Row) -> int:
    return sum(content(cell) in (Content.NUMBER, Content.CLOCK) for cell in row.cells)
