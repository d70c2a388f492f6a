"""Which row holds the titles of a table of results, and which its units."""

from labrig.importers.tables import vocabulary as words
from labrig.importers.tables.cells import Content, Row, cell_text, content
from labrig.importers.tables.heading import is_units_row
from labrig.importers.tables.titles import is_unit

TOP_ROWS = 200
RESULTS = words.Words("result* ergebnis* résultat* risultat* wyniki výsledky 結果 结果")
UNITS_LABEL = words.Words("unit units einheit unité unidad 単位 单位")


def filled(row: Row) -> list[str]:
    return [cell_text(cell) for cell in row.cells if cell != ""]


def count_numbers(row: Row) -> int:
    return sum(content(cell) in (Content.NUMBER, Content.CLOCK) for cell in row.cells)


def header_index(rows: list[Row]) -> int | None:
    """The first row with the most different names, but for a block of titles above a gap.

    Titles over units over numbers settle it, and a machine's results go before its curves.
    """
    best, most, values = None, 0, 0
    for index, row in enumerate(rows[:TOP_ROWS]):
        names = filled(row)
        if count_numbers(row) > len(names) // 5 or not names or (most and is_units_row(row)):
            values += len(names) >= max(most, 1)
            continue
        if best is not None and _is_raw_data(names) and _opens_results(rows[best:index]):
            break
        is_announced = index > 0 and len(filled(rows[index - 1])) == 1
        is_announced = is_announced and filled(rows[index - 1])[0] in RESULTS
        is_first = best is None or is_announced or not _heads_numbers(rows[best:index])
        if is_first and _is_over_units(row, rows[index + 1 : index + 6]):
            return index
        count = len(set(names))
        if best is None or count >= 1.5 * most:
            is_better = True
        else:
            is_better = values < 3 and names != filled(rows[best])
            is_better &= count > most or (count == most and _opens_table(rows, index))
        if is_better:
            best, most, values = index, count, 0
    return best


def units_index(header: Row, below: list[Row]) -> int | None:
    """The row of units: the next one, or one labelled so, under Trapezium's parameters."""
    for index, row in enumerate(below[:4]):
        if not filled(row):
            break
        label = cell_text(row.cells[0])
        if is_units_row(row) and (not index or label in UNITS_LABEL):
            return index
        # testXpert puts "Nr" before the units, under an empty title.
        if not index and header.cells[0] == "" and content(label) is Content.TEXT:
            others = filled(row)[1:]
            if others and all(map(is_unit, others)):
                return index
        if index and count_numbers(row) > len(filled(row)) / 2:
            break
    return None


def _is_over_units(header: Row, below: list[Row]) -> bool:
    units = units_index(header, below)
    if units is None or not any(map(count_numbers, below[units + 1 : units + 2])):
        return False
    titles = [*header.cells, *[""] * len(below[units].cells)]
    over = [titles[i] for i, cell in enumerate(below[units].cells) if is_unit(cell_text(cell))]
    # In a list of settings, "Unit, mm" is a setting like the one above it.
    is_listed = len(filled(header)) == 2 and header.cells[0] != "" and len(over) < 2
    return all(over) and not is_listed and (not units or len(over) > 1 or header.cells[0] != "")


def _heads_numbers(rows: list[Row]) -> bool:
    """Whether the two rows under the first have numbers in the same column."""
    places = [
        {index for index, cell in enumerate(row.cells) if content(cell) is Content.NUMBER}
        for row in [row for row in rows[1:6] if filled(row) and not is_units_row(row)][:2]
    ]
    return len(places) == 2 and bool(places[0] & places[1])


def _is_raw_data(names: list[str]) -> bool:
    """Whether these are the titles of a curve."""
    moving = (words.TIME, words.TRAVEL, words.DEFLECTION, words.DEFORMATION, words.MACHINE)
    return (
        any(name in words.LOAD for name in names)
        and any(name in known for name in names for known in moving)
        and not any(name in words.RESULT for name in names)
    )


def _opens_results(rows: list[Row]) -> bool:
    """Whether rows start with the titles of results, as a machine prints them over its curves."""
    is_titled = any(name in words.RESULT for name in filled(rows[0]))
    return is_titled and any(count_numbers(row) > 1 for row in rows[1:2])


def _opens_table(rows: list[Row], index: int) -> bool:
    below = rows[index + 1 : index + 3]
    return not filled(rows[index - 1]) and any(map(count_numbers, below))
