"""The options that say how to read another program's file."""

from pathlib import Path
from typing import Annotated, Any

import typer


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


def _decimal(text: str | None) -> str | None:
    if text is not None and text.lower() not in ("point", "dot", ".", "comma", ","):
        raise typer.BadParameter(f"'{text}' is neither point nor comma.")
    return text


LoadOption = Annotated[
    str | None, _option("--load", "COLUMN", "The load column: its name, or its number from 1.")
]
DeflectionOption = Annotated[
    list[str] | None,
    _option("--deflection", "COLUMN", "A deflection column. Repeat it to average several."),
]
TimeOption = Annotated[str | None, _option("--time", "COLUMN", "The time column, or none.")]
LoadUnitOption = Annotated[
    str | None, _option("--load-unit", "UNIT", "The load column's unit, such as kN or '500 lbf/V'.")
]
DeflectionUnitOption = Annotated[
    str | None, _option("--deflection-unit", "UNIT", "The deflection's unit, such as mm or in.")
]
TimeUnitOption = Annotated[
    str | None, _option("--time-unit", "UNIT", "The time column's unit, such as s or ms.")
]
DecimalOption = Annotated[
    str | None,
    typer.Option(
        "--decimal",
        metavar="point|comma",
        callback=_decimal,
        help="The decimal mark, where a file has only numbers like 1,234.",
    ),
]
EncodingOption = Annotated[
    str | None, _option("--encoding", "NAME", "The text encoding, such as cp1250 or cp932.")
]
SheetOption = Annotated[
    str | None, _option("--sheet", "NAME", "The workbook's sheet or the TDMS group to read.")
]
RigOption = Annotated[
    Path | None, _option("--rig", "RIG.toml", "The rig file that scales a log of raw volts.")
]
