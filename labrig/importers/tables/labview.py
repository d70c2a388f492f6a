"""What LabVIEW's `.lvm` text files keep in rows of their own: units and the time step."""

import re
from collections.abc import Sequence

from labrig.importers.tables.cells import Row, cell_text, read_number
from labrig.importers.tables.heading import Column, Heading, titled_column


def find_heading(above: Sequence[Row]) -> Heading | None:
    """The names row starts with `X_Value`. Each channel may have an `X_Value` of its own."""
    names = _tagged(above[-1:], "X_Value")
    if not names:
        return None
    units = _tagged(above, "Y_Unit_Label")
    time_unit = "s" if "Time" in _tagged(above, "X_Dimension") or not units else ""
    columns = []
    for index, name in enumerate(names):
        if name == "X_Value":
            columns.append(Column(index, name, name, time_unit))
        else:
            unit = units[index] if index < len(units) else ""
            columns.append(titled_column(index, _unescaped(name), _unescaped(unit)))
    return Heading(columns, above[-1].line)


def interval(above: Sequence[Row]) -> float | None:
    """`Delta_X`, which serves where the X column is empty."""
    steps = [cell for cell in _tagged(above, "Delta_X")[1:] if cell]
    if len(set(steps)) != 1 or "Time" not in _tagged(above, "X_Dimension"):
        return None
    step = read_number(steps[0].replace(",", "."), ".")
    return step if step and step > 0 else None


def _tagged(rows: Sequence[Row], tag: str) -> list[str]:
    found = next((row for row in reversed(rows) if row.cells[0] == tag), None)
    return [cell_text(cell) for cell in found.cells] if found else []


def _unescaped(text: str) -> str:
    return re.sub(r"\\(2C|09|0A|0D)", lambda code: "," if code[1] == "2C" else " ", text)
