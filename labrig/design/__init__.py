"""Design equations for pegged joints and round tenons: research results, not a building code.

Quantities go in as text with a unit, such as "3/4 in", and come out as `Quantity`.
"""

from labrig.design.bolt import Bolt
from labrig.design.inputs import InputError, Strength
from labrig.design.pegged_joint import JointDesign, joint
from labrig.design.round_tenon import TenonDesign, tenon
from labrig.design.working import Calculation, Quantity
from labrig.design.yield_modes import ModesDesign, modes

__all__ = [
    "Bolt",
    "Calculation",
    "InputError",
    "JointDesign",
    "ModesDesign",
    "Quantity",
    "Strength",
    "TenonDesign",
    "joint",
    "modes",
    "tenon",
]
