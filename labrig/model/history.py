"""The history of a run: who changed what, when and why."""

import getpass
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from labrig.version import __version__


def now() -> str:
    """The local time, with its offset from UTC, in ISO 8601."""
    return datetime.now().astimezone().isoformat(timespec="seconds")


def current_user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


@dataclass(frozen=True)
class Change:
    """One value before and after, as text in SI units. Empty text is no value."""

    name: str
    old: str
    new: str


@dataclass(frozen=True)
class Entry:
    action: str
    """recorded, recovered, imported, edited, attached or reduced."""
    reason: str = ""
    changes: tuple[Change, ...] = ()
    result: dict[str, Any] | None = None
    """For `reduced`: what `labrig reduce --json --units si` gave."""
    when: str = field(default_factory=now)
    who: str = field(default_factory=current_user)
    version: str = __version__
