"""Sensors that come in pairs, of which neither alone is the measurement."""

from collections.abc import Sequence

from labrig.importers.tables.heading import Column
from labrig.importers.tables.titles import fold
from labrig.importers.tables.vocabulary import Words

_OPPOSITES = (
    (
        Words("left l lh link* li gauche izquierd* izq sinistr* esquerd* vänster vasen лев* 左"),
        Words("right r rh recht* re droit* derech* der destr* direit* höger oikea прав* 右"),
    ),
    (Words("front vorne vorn avant 前 表"), Words("back rear hinten arrière 後 后 裏")),
    (Words("top upper oben haut 上"), Words("bottom lower unten bas 下")),
    (Words("north nord"), Words("south süd sud")),
    (Words("east ost"), Words("west ouest")),
)


def are_opposite(one: Column, other: Column) -> bool:
    """Whether the names say left and right, front and back, and so on."""
    return any(
        one.name in first and other.name in second and one.name not in second
        for sides in _OPPOSITES
        for first, second in (sides, sides[::-1])
    )


def are_pair(one: Column, other: Column) -> bool:
    """Whether the names give opposite sides, or end in different numbers or letters."""
    marks = [fold(column.name).rpartition(" ")[2] for column in (one, other)]
    are_counted = all(m.isdigit() and len(m) < 3 for m in marks) or set(marks) <= set("abcd")
    return (are_counted and marks[0] != marks[1]) or are_opposite(one, other)


def has_pair(columns: Sequence[Column]) -> bool:
    """Whether a sensor has a partner. One in another unit is the same sensor, converted."""
    return any(c.unit == columns[0].unit and are_pair(columns[0], c) for c in columns[1:])
