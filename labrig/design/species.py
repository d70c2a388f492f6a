"""Timber species: their assigned specific gravities, and the least distances round a peg."""

import re
from dataclasses import dataclass
from typing import NamedTuple


class Detailing(NamedTuple):
    """Minimum distances in peg diameters, found with 1 in pegs (Miller and Schmidt 2004)."""

    timber: str
    end_distance: float
    edge_distance: float
    spacing: float


@dataclass(frozen=True)
class Species:
    """A species or a commercial group of them. The gravity is on the oven-dry volume."""

    name: str
    gravity: float
    hardwood: bool = False
    detailing: Detailing | None = None
    other_names: tuple[str, ...] = ()


_FIR = Detailing("Douglas fir", 2, 2.5, 2.5)
_WHITE_PINE = Detailing("eastern white pine", 4, 4, 3)
_OAK = Detailing("red and white oak", 2, 2, 2.5)
_YELLOW_PINE = Detailing("southern yellow pine", 2, 2, 3)
_POPLAR = Detailing("yellow poplar", 2.5, 2.5, 3)
STRICTEST_DETAILING = _WHITE_PINE

# The gravities are those assigned in table 12.3.3A of the 2018 National Design Specification for
# Wood Construction, as transcribed by the XC project (github.com/xcfem/xc).
SPECIES = (
    Species("Alaska cedar", 0.47),
    Species("aspen", 0.39, True),
    Species("balsam fir", 0.36),
    Species("beech-birch-hickory", 0.71, True),
    Species("cottonwood", 0.41, True),
    Species("Douglas fir", 0.50, False, _FIR, ("Douglas fir-larch", "Doug fir")),
    Species("Douglas fir-larch (north)", 0.49),
    Species("Douglas fir-south", 0.46),
    Species("eastern hemlock", 0.41),
    Species("eastern spruce", 0.41),
    Species("eastern white pine", 0.36, False, _WHITE_PINE),
    Species("hem-fir", 0.43),
    Species("mixed maple", 0.55, True),
    Species("mixed oak", 0.68, True, _OAK),
    Species("mixed southern pine", 0.51),
    Species("northern red oak", 0.68, True, _OAK),
    Species("northern white cedar", 0.31),
    Species("ponderosa pine", 0.43),
    Species("red maple", 0.58, True),
    Species("red oak", 0.67, True, _OAK),
    Species("Sitka spruce", 0.43),
    Species("southern pine", 0.55, False, _YELLOW_PINE, ("southern yellow pine",)),
    Species("spruce-pine-fir", 0.42),
    Species("western cedars", 0.36),
    Species("western hemlock", 0.47),
    Species("western white pine", 0.40),
    Species("white oak", 0.73, True, _OAK),
    Species("yellow poplar", 0.43, True, _POPLAR, ("tulip poplar",)),
)


def plain_name(name: str) -> str:
    """Drop case and punctuation, so that "Yellow-Poplar" and "yellow poplar" are one name."""
    return " ".join(re.findall(r"[^\W_]+", name.lower()))


_BY_NAME = {plain_name(n): s for s in SPECIES for n in (s.name, *s.other_names)}


def find_species(name: str) -> Species | None:
    """Look a name up. A part of one, such as "oak", finds nothing: its species differ."""
    return _BY_NAME.get(plain_name(name))
