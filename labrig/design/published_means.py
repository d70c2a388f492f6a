"""Mean strengths of pegs, as Schmidt and MacKay 1997 measured them.

They tell what a test will probably show. They are not design values.
"""

from statistics import linear_regression

from labrig.design.species import plain_name
from labrig.units import INCH, PSI

# The tables are in psi, by nominal diameter in inches.
_BENDING = {
    ("red oak", "round", 0.75): 17264,
    ("red oak", "round", 1.0): 12601,
    ("red oak", "round", 1.25): 13590,
    ("white oak", "round", 0.75): 13870,
    ("white oak", "round", 1.0): 12612,
    ("white oak", "round", 1.25): 13710,
    ("locust", "round", 0.75): 19830,
    ("locust", "round", 1.0): 24088,
    ("birch", "round", 1.0): 18196,
    ("maple", "round", 0.75): 26235,
    ("ash", "round", 0.75): 17463,
    ("ash", "round", 1.0): 19022,
    ("white oak", "octagonal", 0.75): 13332,
    ("white oak", "octagonal", 1.0): 19608,
}
_SHEAR_SPANS = (0.25, 0.5, 1.0)
_SHEAR = {
    ("red oak", 0.75): (1957, 1741, 1558),
    ("red oak", 1.0): (2062, 1930, 1555),
    ("red oak", 1.25): (1880, 1537, 1180),
    ("white oak", 0.75): (2266, 1976, 1617),
    ("white oak", 1.0): (2380, 2031, 1668),
    ("white oak", 1.25): (2090, 1888, 1559),
}
_BEARING_UNDER_RED_OAK = {
    ("recycled douglas fir", "LT"): 2070,
    ("recycled douglas fir", "RT"): 1728,
    ("eastern white pine", "LT"): 2277,
    ("eastern white pine", "RT"): 1469,
}


def peg_bending(species: str, shape: str, diameter: float) -> float | None:
    """Give the mean bending yield strength of such pegs, if they were tested."""
    mean = _BENDING.get((plain_name(species), shape, _nominal(diameter)))
    return None if mean is None else mean * PSI


def peg_shear(species: str, diameter: float, span_ratio: float) -> float | None:
    """Read the shear yield strength off the line through the means at the three tested spans."""
    means = _SHEAR.get((plain_name(species), _nominal(diameter)))
    if means is None or not _SHEAR_SPANS[0] / 2 <= span_ratio <= _SHEAR_SPANS[-1]:
        return None
    slope, intercept = linear_regression(_SHEAR_SPANS, means)
    return (intercept + slope * span_ratio) * PSI


def peg_bearing(species: str, diameter: float, base: str, orientation: str) -> float | None:
    """Give the mean bearing strength of a block under a wooden peg, if the pair was tested."""
    mean = _BEARING_UNDER_RED_OAK.get((plain_name(base), orientation))
    if mean is None or (plain_name(species), _nominal(diameter)) != ("red oak", 1.0):
        return None
    return mean * PSI


def _nominal(diameter: float) -> float:
    """Round to a quarter of an inch."""
    return round(4 * diameter / INCH) / 4
