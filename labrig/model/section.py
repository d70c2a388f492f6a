"""Section properties of round and octagonal pegs. An octagon's diameter is across its flats."""

import math


def area(diameter: float, shape: str = "round") -> float:
    """A = pi D^2 / 4, or 2 (sqrt 2 - 1) D^2 for a regular octagon."""
    return diameter**2 * (2 * (math.sqrt(2) - 1) if shape == "octagonal" else math.pi / 4)


def section_modulus(diameter: float, shape: str = "round", loaded_on: str = "face") -> float:
    """S = pi D^3 / 32, or I / c for an octagon, with I = (4 sqrt 2 - 5) D^4 / 12.

    The outermost fibre lies at c = D / 2 under a face, and D / (2 cos 22.5 deg) under a corner.
    """
    if shape != "octagonal":
        return math.pi * diameter**3 / 32
    fibre = diameter / 2 / (math.cos(math.pi / 8) if loaded_on == "corner" else 1)
    return (4 * math.sqrt(2) - 5) * diameter**4 / 12 / fibre
