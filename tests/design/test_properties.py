import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labrig.design import Bolt, Quantity, joint, modes, tenon
from tests.design.examples import EXAMPLE_1, JOINT, TENON

LENGTHS = ("diameter", "tenon_thickness", "side_thickness", "end_distance")
STRENGTHS = ("fyb", "fv", "fem", "fes", "fvm")
MPA_PER_PSI = 0.00689475729316836
gravities, gains = st.floats(0.3, 0.9), st.floats(1.01, 1.5)
connections = st.fixed_dictionaries(
    {name: st.floats(0.5, 4) for name in LENGTHS}
    | {"diameter": st.floats(0.25, 1.5), "end_distance": st.floats(1, 8)}
    | {name: st.floats(200, 30_000) for name in STRENGTHS}
)
few = settings(max_examples=30)


def typed(numbers, si=False):
    length, stress = ((25.4, "mm"), (MPA_PER_PSI, "MPa")) if si else ((1, "in"), (1, "psi"))
    units = {name: stress if name in (*STRENGTHS, "mor") else length for name in numbers}
    return {name: f"{value * units[name][0]!r} {units[name][1]}" for name, value in numbers.items()}


def loads(numbers, pegs=2, **more):
    return {m: q.to("lbf") for m, q in modes(**typed(numbers), pegs=pegs, **more).modes.items()}


@few
@given(gravities, gravities, st.integers(1, 8), gains)
def test_capacity_rises_with_gravity_pegs_and_duration(peg, base, pegs, gain):
    start = {"pegs": pegs, "peg_gravity": peg, "base_gravity": base, "load_duration": 1}
    before = joint(diameter="1 in", **start).capacity.to("N")
    for name, value in start.items():
        more = start | {name: value + 1 if name == "pegs" else value * gain}
        assert joint(diameter="1 in", **more).capacity.to("N") > before


@few
@given(connections, gains, st.booleans())
def test_no_mode_falls_when_a_strength_rises(numbers, gain, single):
    before = loads(numbers, single_shear=single)
    for name in STRENGTHS:
        after = loads(numbers | {name: numbers[name] * gain}, single_shear=single)
        assert all(after[mode] >= before[mode] * (1 - 1e-12) for mode in before)
        assert sum(after.values()) > sum(before.values())


@few
@given(connections, st.integers(2, 9), st.booleans())
def test_every_mode_is_in_proportion_to_the_pegs(numbers, pegs, single):
    one = loads(numbers, 1, single_shear=single)
    expected = {mode: pegs * load for mode, load in one.items()}
    assert loads(numbers, pegs, single_shear=single) == pytest.approx(expected)


def inner(value):
    units = {"length": "mm", "area": "mm^2", "stress": "MPa", "force": "N", "moment": "N-mm"}
    return value.to(units[value.kind]) if isinstance(value, Quantity) else value


@few
@given(connections, gravities)
def test_units_do_not_matter(numbers, gravity):
    size = numbers["diameter"]
    round_one = {"diameter": size, "member_width": 1.7 * size, "mor": numbers["fyb"]}
    for calculate, quantities, rest in (
        (modes, numbers, {"pegs": 2, "bolt": Bolt(timber=gravity)}),
        (tenon, round_one, {}),
        (joint, {"diameter": size}, {"pegs": 2, "peg_gravity": 0.7, "base_gravity": gravity}),
    ):
        us, si = (calculate(**typed(quantities, metric), **rest) for metric in (False, True))
        assert [inner(step.value) for step in si.working] == pytest.approx(
            [inner(step.value) for step in us.working], rel=1e-9
        )
        assert len(si.warnings) == len(us.warnings)


@few
@given(st.floats(0.3, 2), st.floats(3000, 25_000), gains)
def test_moment_rises_with_strength_and_size(size, mor, gain):
    start = {"diameter": size, "mor": mor, "member_width": 2 * size}
    before = tenon(**typed(start)).moment.to("N-m")
    for name, value in start.items():
        assert tenon(**typed(start | {name: value * gain})).moment.to("N-m") > before


@few
@given(connections)
def test_single_shear_agrees_with_johansens_own_form(numbers):
    """The same mechanisms, written with the plastic moment and the side member as reference."""
    d, t1, t2 = (numbers[name] for name in ("diameter", "side_thickness", "tenon_thickness"))
    f, b, r = numbers["fes"], numbers["fem"] / numbers["fes"], t2 / t1
    moment = numbers["fyb"] * d**3 / 6
    turning = math.sqrt(b + 2 * b**2 * (1 + r + r**2) + b**3 * r**2) - b * (1 + r)
    in_main = math.sqrt(2 * b**2 * (1 + b) + 4 * b * (1 + 2 * b) * moment / (f * d * t2**2)) - b
    in_side = math.sqrt(2 * b * (1 + b) + 4 * b * (2 + b) * moment / (f * d * t1**2)) - b
    expected = {
        "Im": b * f * t2 * d,
        "Is": f * t1 * d,
        "II": f * t1 * d / (1 + b) * turning,
        "IIIm": f * t2 * d / (1 + 2 * b) * in_main,
        "IIIs": f * t1 * d / (2 + b) * in_side,
        "IV": math.sqrt(2 * b / (1 + b) * 2 * moment * f * d),
    }
    six = {name: value for name, value in numbers.items() if name not in ("fv", "fvm")}
    assert loads(six, 1, single_shear=True) == pytest.approx(expected)


@few
@given(connections)
def test_the_equivalent_bolt_carries_just_the_pegs_load(numbers):
    result = modes(**typed(numbers), pegs=2, bolt=Bolt(fem="4050 psi", fes="1950 psi"))
    steel = {"fyb": 45_000, "fv": 27_000, "fem": 4050, "fes": 1950, "end_distance": 1000}
    bolted = loads(numbers | steel | {"diameter": result.bolt_diameter.to("in")})
    del bolted["VI"]
    assert min(bolted.values()) == pytest.approx(result.yield_load.to("lbf"))


@pytest.mark.parametrize(
    "calculation",
    [
        joint(**JOINT | {"diameter": "22 mm"}, load_duration="snow"),
        modes(**EXAMPLE_1 | {"diameter": "22 mm"}, safety_factors=3.32, bolt=Bolt("red oak")),
        modes(**EXAMPLE_1 | {"diameter": "22 mm", "pegs": 3}, single_shear=True),
        tenon(**TENON, member_width="1.25 in", cross_pin="3/8 in"),
    ],
    ids=lambda calculation: calculation.title,
)
def test_each_printed_equation_gives_its_printed_value(calculation):
    constants = {"pi": math.pi, "sqrt": math.sqrt, "max": max, "psi": MPA_PER_PSI, "inch": 25.4}
    steps = [s for s in calculation.working if s.equation and "bolt that" not in s.equation]
    assert len(steps) >= 3
    for step in steps:
        python = re.sub(r"(?<=[\w)]) (?=[\w(])", " * ", step.equation).replace("^", "**")
        known = constants | {each.symbol: inner(each.value) for each in step.inputs}
        assert eval(python, known) == pytest.approx(inner(step.value)), step.equation
