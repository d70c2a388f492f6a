"""What a sheet shows beyond its cells' values: which are percentages, and which are merged."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from xml.etree.ElementTree import Element, fromstring, iterparse

Place = tuple[int, int]
"""A cell's row and column, both from 0."""

_BUILT_IN_PERCENT = ("9", "10")  # ECMA-376 part 1, 18.8.30: 0% and 0.00%
_MOST_REPEATS = 100_000


@dataclass
class CellStyles:
    """`merged` holds each range's first and last cell. `percent` is None if it is not known."""

    percent: set[Place] | None = field(default_factory=set)
    merged: list[tuple[Place, Place]] = field(default_factory=list)


def read_cell_styles(path: Path, sheet: str, *, is_zip: bool) -> CellStyles:
    """Read what calamine does not tell. It does give the merged cells of Excel's files."""
    if not is_zip:
        return CellStyles(_xls_percent(path, sheet))
    with zipfile.ZipFile(path) as archive:
        if "content.xml" in archive.namelist():
            return _ods_styles(archive, sheet)
        if "xl/workbook.xml" in archive.namelist():
            return CellStyles(_xlsx_percent(archive, sheet))
    return CellStyles(None)


def _is_percent(code: str) -> bool:
    """A % in quotes or after a backslash is only printed, and does not multiply by 100."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code)


def _xls_percent(path: Path, name: str) -> set[Place] | None:
    try:
        import xlrd

        book = xlrd.open_workbook(
            file_contents=path.read_bytes(), formatting_info=True, logfile=io.StringIO()
        )
        sheet = book.sheet_by_name(name)
    except Exception:  # xlrd is stricter than calamine, and raises many kinds of error
        return None
    codes = {key: found.format_str or "" for key, found in book.format_map.items()}
    styles = {i for i, xf in enumerate(book.xf_list) if _is_percent(codes.get(xf.format_key, ""))}
    return {
        (row, column)
        for row in range(sheet.nrows if styles else 0)
        for column in range(sheet.ncols)
        if sheet.cell_xf_index(row, column) in styles
    }


def _xlsx_percent(archive: zipfile.ZipFile, sheet: str) -> set[Place]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = fromstring(archive.read("xl/styles.xml"))
    is_percent = dict.fromkeys(_BUILT_IN_PERCENT, True) | {
        found.get("numFmtId", ""): _is_percent(found.get("formatCode", ""))
        for found in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    formats = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    wanted = {str(i) for i, xf in formats if is_percent.get(xf.get("numFmtId", ""))}
    if not wanted:
        return set()
    return {place for place, cell in _xlsx_cells(archive, sheet) if cell.get("s", "0") in wanted}


def _xlsx_cells(archive: zipfile.ZipFile, sheet: str) -> Iterator[tuple[Place, Element]]:
    sheets = fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    link = next(_attribute(found, "id") for found in sheets if found.get("name") == sheet)
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(found.get("Target", "") for found in links if found.get("Id") == link)
    row = -1
    with archive.open(str(PurePosixPath("/xl", target))[1:]) as part:
        for _, element in iterparse(part):
            if not element.tag.endswith("}row"):
                continue
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                letters = cell.get("r", "").rstrip("0123456789").encode()
                column = column_number(letters) - 1 if letters else column + 1
                yield (row, column), cell
            element.clear()


def column_number(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    return sum((code - 64) * 26**place for place, code in enumerate(reversed(letters)))


def _ods_styles(archive: zipfile.ZipFile, sheet: str) -> CellStyles:
    tables = fromstring(archive.read("content.xml")).iterfind(".//{*}table")
    table = next(found for found in tables if _attribute(found, "name") == sheet)
    percent: set[Place] = set()
    merged = []
    row = 0
    for cells in table.iterfind(".//{*}table-row"):
        rows, column = _count(cells, "number-rows-repeated"), 0
        for cell in cells:
            columns = _count(cell, "number-columns-repeated")
            if _attribute(cell, "value-type") == "percentage" and rows * columns < _MOST_REPEATS:
                percent |= {(row + r, column + c) for r in range(rows) for c in range(columns)}
            if (height := _count(cell, "number-rows-spanned")) > 1:
                merged.append(((row, column), (row + height - 1, column)))
            column += columns
        row += rows
    return CellStyles(percent, merged)


def _count(element: Element, name: str) -> int:
    return int(_attribute(element, name) or 1)


def _attribute(element: Element, name: str) -> str:
    return next((text for key, text in element.items() if key.endswith("}" + name)), "")
