"""The European yield model, with the two modes that Schmidt and MacKay 1997 add for wooden pegs."""

from dataclasses import dataclass
from math import sqrt

from labrig.design.equations import peg_area

MECHANISMS = {
    "Im": "bearing in the tenon",
    "Is": "bearing in the side",
    "II": "peg rotation",
    "IIIm": "one hinge, bearing in the tenon",
    "IIIs": "one hinge, bearing in the side",
    "IV": "two hinges",
    "V": "peg shear",
    "VI": "relish",
}
"""Hinges are counted for each shear plane."""

FACTOR_EQUATIONS = {
    "k1": "(sqrt(Re + 2 Re^2 (1 + Rt + Rt^2) + Rt^2 Re^3) - Re (1 + Rt)) / (1 + Re)",
    "k2": "-1 + sqrt(2 (1 + Re) + 2 Fyb (1 + 2 Re) D^2 / (3 Fem tm^2))",
    "k3": "-1 + sqrt(2 (1 + Re) / Re + 2 Fyb (2 + Re) D^2 / (3 Fem ts^2))",
}
_EQUATIONS = {
    "Im": "n D tm Fem",
    "Is": "{planes}n D ts Fes",
    "II": "n k1 D ts Fes",
    "IIIm": "n k2 D tm Fem / (1 + 2 Re)",
    "IIIs": "{planes}n k3 D ts Fem / (2 + Re)",
    "IV": "{planes}n D^2 sqrt(2 Fem Fyb / (3 (1 + Re)))",
    "V": "{planes}n Fv pi D^2 / 4",
    "VI": "2 n Fvm tm (end - D / 2)",
}


@dataclass(frozen=True)
class Connection:
    """Dowels through a main member and one or two side members, in mm and MPa."""

    diameter: float
    count: int
    planes: int
    main_thickness: float
    side_thickness: float
    fyb: float
    fem: float
    fes: float
    fv: float | None = None
    fvm: float | None = None
    end_distance: float | None = None

    @property
    def bearing_ratio(self) -> float:
        """Re = Fem / Fes."""
        return self.fem / self.fes

    def factors(self) -> dict[str, float]:
        """Give k1, k2 and k3 of `FACTOR_EQUATIONS` (NDS table 12.3.1A)."""
        re, rt = self.bearing_ratio, self.main_thickness / self.side_thickness
        bending = 2 * self.fyb * self.diameter**2 / (3 * self.fem)
        root = sqrt(re + 2 * re**2 * (1 + rt + rt**2) + rt**2 * re**3)
        return {
            "k1": (root - re * (1 + rt)) / (1 + re),
            "k2": -1 + sqrt(2 * (1 + re) + bending * (1 + 2 * re) / self.main_thickness**2),
            "k3": -1 + sqrt(2 * (1 + re) / re + bending * (2 + re) / self.side_thickness**2),
        }

    def yield_loads(self) -> dict[str, float]:
        """Give the load of each mode that can occur, in N, by the equations of `equation`."""
        d, tm, ts = self.diameter, self.main_thickness, self.side_thickness
        re, k = self.bearing_ratio, self.factors()
        each = {"Im": d * tm * self.fem, "Is": self.planes * d * ts * self.fes}
        if self.planes == 1:  # symmetry keeps a dowel in double shear from turning in the tenon
            each["II"] = k["k1"] * d * ts * self.fes
            each["IIIm"] = k["k2"] * d * tm * self.fem / (1 + 2 * re)
        each["IIIs"] = self.planes * k["k3"] * d * ts * self.fem / (2 + re)
        each["IV"] = self.planes * d**2 * sqrt(2 * self.fem * self.fyb / (3 * (1 + re)))
        if self.fv:
            each["V"] = self.planes * self.fv * peg_area(d)
        if self.fvm and self.end_distance:
            each["VI"] = 2 * self.fvm * tm * (self.end_distance - d / 2)
        return {mode: self.count * load for mode, load in each.items()}

    def equation(self, mode: str) -> str:
        return _EQUATIONS[mode].format(planes="2 " if self.planes == 2 else "")

    def hinge_spacing(self) -> float:
        """x = D sqrt(2 Fyb (1 + Re) / (3 Fem)): between mode IV's hinges, across a shear plane."""
        return self.diameter * sqrt(2 * self.fyb * (1 + self.bearing_ratio) / (3 * self.fem))
