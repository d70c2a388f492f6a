"""The errors that are meant for the user to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class LabrigError(Exception):
    """Bad input or a failed step. The message names the cause and says what to do."""


class UnitError(LabrigError, ValueError):
    """A number or a unit could not be read."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return " Did you mean 'x'?" for the known word nearest to `word`, or "" if none is near."""
    near = get_close_matches(word, list(known), n=1)
    return f" Did you mean '{near[0]}'?" if near else ""
