"""One field of a specimen's record: what it holds, and how it is typed and shown."""

import re
from typing import Literal, Self

from pydantic import model_validator

from labrig.errors import LabrigError, UnitError
from labrig.model.toml_file import Table
from labrig.units import (
    Kind,
    Units,
    parse_number,
    parse_quantity,
    split_quantity,
    to_display,
    unit_label,
)
from labrig.units.table import INNER_UNITS

Value = float | str | tuple[float, ...]
"""A quantity in inner units, a text, or repeated readings of one quantity."""


class Field(Table):
    """A field, as a protocol declares it. Defaults and limits are written as a user would type."""

    label: str
    kind: Kind | Literal["text", "number", "count", "choice", "failure"] = "text"
    group: str = "Specimen"
    help: str = ""
    choices: tuple[str, ...] = ()
    default: str | float | None = None
    readings: int = 1
    """How many readings the field takes; more than one makes it a list."""
    zero_allowed: bool = False
    usual: tuple[str | float, str | float] | None = None
    """A value outside these limits is kept, with a warning."""
    carry_over: bool = True
    """Whether the next specimen starts with the same value."""
    after_test: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.kind == "choice" and not self.choices:
            raise ValueError("a choice needs its 'choices'.")
        if self.usual and not self.numeric:
            raise ValueError("only a number can have 'usual' limits.")
        try:
            for text in (self.default, *(self.usual or ())):
                if text is not None:
                    self.parse(str(text))
        except LabrigError as error:
            raise ValueError(str(error)) from None
        return self

    @property
    def quantity(self) -> Kind | None:
        """The kind of quantity, if the field has a unit."""
        return self.kind if self.kind in INNER_UNITS else None

    @property
    def numeric(self) -> bool:
        return self.kind not in ("text", "choice", "failure")

    def unit(self, units: Units | str) -> str:
        """The unit in which the field is shown. A record's times are hours in the oven."""
        if self.quantity is None:
            return ""
        return "h" if self.quantity == "time" else unit_label(self.quantity, units)

    def parse(self, text: str, default_units: Units | None = None) -> Value:
        """Read typed text. A bare number takes the shown unit if `default_units` is given."""
        text = text.strip()
        if not self.numeric:
            return self._words(text)
        unit = self.unit(default_units) if default_units else None
        if self.readings == 1:
            return self._number(text, unit)
        parts = split_list(text)
        if len(parts) > self.readings:
            raise LabrigError(f"'{text}' has {len(parts)} readings; at most {self.readings} fit.")
        unit = split_quantity(parts[-1])[1] or unit
        return tuple(self._number(part, unit) for part in parts)

    def number(self, value: float, units: Units | str) -> float:
        """Convert a value to the unit in which it is shown."""
        if self.quantity == "time":
            return value / 3600
        return to_display(value, self.quantity, units) if self.quantity else value

    def show(self, value: Value | None, units: Units | str, figures: int = 6) -> str:
        """Write a value so that `parse` reads it back."""
        if value is None or isinstance(value, str):
            return value or ""
        readings = value if isinstance(value, tuple) else (value,)
        numbers = "; ".join(f"{self.number(reading, units):.{figures}g}" for reading in readings)
        return f"{numbers} {self.unit(units)}".strip()

    def is_usual(self, value: float) -> bool:
        if self.usual is None:
            return True
        low, high = (self._number(str(limit), None) for limit in self.usual)
        return low - 1e-9 <= value <= high + 1e-9

    def _number(self, text: str, unit: str | None) -> float:
        if self.quantity:
            value = parse_quantity(text, self.quantity, default_unit=unit)
        else:
            value = parse_number(text.removesuffix("%"))
        if value < 0 or (value == 0 and not self.zero_allowed):
            least = "zero or more" if self.zero_allowed else "more than zero"
            raise UnitError(f"'{text}' is impossible: it must be {least}.")
        if self.kind == "count" and value != round(value):
            raise UnitError(f"'{text}' is not a whole number.")
        return value

    def _words(self, text: str) -> str:
        if self.kind == "choice":
            return self._choice(text)
        if self.kind == "failure":
            parts = re.split(r"\s*[&,;+]\s*", text)
            return " & ".join(dict.fromkeys(self._choice(part) for part in parts if part))
        return storable(text)

    def _choice(self, text: str) -> str:
        for choice in self.choices:
            if choice.casefold() == text.casefold():
                return choice
        if not self.choices:
            return storable(text)
        raise LabrigError(f"'{text}' is not one of: {', '.join(self.choices)}.")


def split_list(text: str) -> list[str]:
    """Split typed readings at semicolons, or at commas or spaces where that is unambiguous."""
    if ";" in text:
        separator = r";"
    elif "/" in text:
        separator = r",\s*"  # a space may be part of "1 1/4"
    else:
        separator = r",\s+|(?<![\d\s]),|\s+(?=[-+]?\.?\d)"
        if "." in text and text.count(",") and text.count(".") > 1:
            separator += r"|,(?=\d*\.)"
    return [part.strip() for part in re.split(separator, text) if part.strip()] or [text]


def storable(text: str) -> str:
    """Replace what no file can hold: NULs, and the undecodable bytes of a file name."""
    return text.replace("\0", " ").encode("utf-8", "replace").decode()
