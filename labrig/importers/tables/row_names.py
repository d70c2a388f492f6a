"""Tables from R's `write.table`, whose first column holds row names and has no title."""

import re
from collections.abc import Sequence
from dataclasses import replace

from labrig.importers.tables import vocabulary as words
from labrig.importers.tables.cells import Row
from labrig.importers.tables.dialect import split_line
from labrig.importers.tables.heading import Column, Heading, find_heading


def heading_over_row_names(
    above: Sequence[Row], rows: Sequence[Row], numeric: set[int], separator: str
) -> Heading | None:
    """The names, each one place to the right, if it is the first column that lacks one."""
    if not (above and separator) or rows[0].cells[-1] == "":
        return None
    titles = split_line(above[-1].text, separator)
    if len(titles) != len(rows[0].cells) - 1:
        return None
    is_quoted = above[-1].text.startswith('"') and all(
        re.fullmatch(r'"[^"]+"[^"]+(".*)?', row.text) and row.text.count('"') < 2 * len(titles)
        for row in rows
    )
    # Without quotes only a count of the rows shows it, under a title that cannot be the count's.
    is_count = len(rows) > 9 and all(row.cells[0] == str(n) for n, row in enumerate(rows, 1))
    is_count &= separator != "," and words.is_familiar(titles[0]) and titles[0] not in words.TIME
    if not (is_quoted or is_count):
        return None
    first = rows[0]._replace(cells=rows[0].cells[1:])
    heading = find_heading(above[-1:], first, {i - 1 for i in numeric if i} or {0}, separator)
    if heading is None:
        return None
    moved = [replace(column, index=column.index + 1) for column in heading.columns]
    return Heading([Column(0), *moved], heading.last_line)
