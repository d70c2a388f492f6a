"""The options that say how to read another program's file."""

from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labrig.cli.options import valued_option

if TYPE_CHECKING:
    from labrig.importers import ImportOptions


def _decimal(text: str | None) -> str | None:
    if text is not None and text.lower() not in ("point", "dot", ".", "comma", ","):
        raise typer.BadParameter(f"'{text}' is neither point nor comma.")
    return text


LoadOption = Annotated[
    str | None,
    valued_option("--load", "COLUMN", "The load column: its name, or its number from 1."),
]
DeflectionOption = Annotated[
    list[str] | None,
    valued_option("--deflection", "COLUMN", "A deflection column. Repeat it to average several."),
]
TimeOption = Annotated[str | None, valued_option("--time", "COLUMN", "The time column, or none.")]
LoadUnitOption = Annotated[
    str | None,
    valued_option("--load-unit", "UNIT", "The load column's unit, such as kN or '500 lbf/V'."),
]
DeflectionUnitOption = Annotated[
    str | None,
    valued_option("--deflection-unit", "UNIT", "The deflection's unit, such as mm or in."),
]
TimeUnitOption = Annotated[
    str | None, valued_option("--time-unit", "UNIT", "The time column's unit, such as s or ms.")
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
    str | None, valued_option("--encoding", "NAME", "The text encoding, such as cp1250 or cp932.")
]
SheetOption = Annotated[
    str | None, valued_option("--sheet", "NAME", "The workbook's sheet or the TDMS group to read.")
]
RigOption = Annotated[
    Path | None, valued_option("--rig", "RIG.toml", "The rig file that scales a log of raw volts.")
]


def given_options(context: typer.Context) -> "ImportOptions":
    """Gather those of the options above that the command declares, by their parameters' names."""
    from labrig.importers import ImportOptions

    given: dict[str, Any] = {f.name: context.params.get(f.name) for f in fields(ImportOptions)}
    given["deflection"] = tuple(given["deflection"] or ())
    given["rig"] = None if given["rig"] is None else Path(given["rig"])
    return ImportOptions(**given)
