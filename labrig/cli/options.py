"""Options that several commands share."""

import math
from typing import Annotated, Any

import typer

from labrig.errors import LabrigError, UnitError
from labrig.units import Kind, Units, parse_quantity

UnitsOption = Annotated[
    Units,
    typer.Option("--units", case_sensitive=False, help="us (lbf, in, psi) or si (N, mm, MPa)."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]
ProtocolOption = Annotated[
    str | None,
    typer.Option("--protocol", metavar="NAME", help="A name from `labrig protocols`, or a file."),
]
DiameterOption = Annotated[
    str | None,
    typer.Option("--diameter", metavar="Q", help="Peg or dowel diameter, such as 1in or 19mm."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="A field of the specimen's record."),
]
SpeedOption = Annotated[
    str | None,
    typer.Option("--speed", metavar="N|max", help="How many times real time the simulator runs."),
]
ReasonOption = Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why; it is kept.")]


def valued_option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


def parse_speed(text: str) -> float:
    try:
        speed = math.inf if text.lower() == "max" else float(text)
    except ValueError:
        speed = math.nan
    if not speed > 0:
        raise typer.BadParameter(f"'{text}' is neither max nor above 0.", param_hint="--speed")
    return speed


def positive_quantity(option: str, text: str, kind: Kind) -> float:
    """Read an option's value into inner units. An error names the option."""
    try:
        value = parse_quantity(text, kind)
    except UnitError as error:
        raise LabrigError(f"{option}: {error}") from None
    if value <= 0:
        raise LabrigError(f"{option} must be more than zero, not {text}.")
    return value


def typed_values(pairs: list[str] | None, diameter: str | None = None) -> dict[str, str]:
    """Gather `--set` and `--diameter` into one mapping of field name to typed text."""
    values = {} if diameter is None else {"diameter": diameter}
    for pair in pairs or []:
        name, equals, text = pair.partition("=")
        if not equals or not name.strip():
            raise typer.BadParameter(f"'{pair}' is not NAME=VALUE.", param_hint="--set")
        if values.setdefault(name.strip(), text) != text:
            raise typer.BadParameter(f"'{name}' is given two values.", param_hint="--set")
    return values
