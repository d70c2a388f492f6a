import pickle

import pytest

from labrig.design import Bolt, InputError, Strength, joint, modes, tenon
from labrig.errors import LabrigError
from tests.design.examples import EXAMPLE_1, EXAMPLE_2, JOINT, TENON

FULL = (
    (joint, JOINT | {"end_distance": "4 in", "edge_distance": "4 in", "spacing": "3 in"}),
    (modes, EXAMPLE_1 | {"edge_distance": "3 in"}),
    (tenon, TENON | {"member_width": "1.5 in", "cross_pin": "3/8 in"}),
)


@pytest.mark.parametrize(("calculate", "good"), FULL)
def test_zero_negative_and_unitless_input_is_refused_by_name(calculate, good):
    for argument, value in good.items():
        unit = f" {value.split()[1]}" if isinstance(value, str) else ""
        bad = {f"0{unit}": "more than zero", f"-2{unit}": "more than zero", "2 kg": "kg"}
        bad |= {f"1e300{unit}": "", f"1e-300{unit}": "", float("nan"): "nan", True: "True"}
        if unit:
            bad |= {"2": "no unit", 2.0: "no unit"}
        for text, cause in bad.items():
            with pytest.raises(InputError, match=cause or None) as raised:
                calculate(**good | {argument: text})
            assert raised.value.argument == argument


@pytest.mark.parametrize(
    ("calculate", "arguments", "cause"),
    [
        (joint, JOINT | {"pegs": 1.5}, "whole number"),
        (joint, JOINT | {"diameter": ""}, "diameter: a value is needed"),
        (joint, JOINT | {"peg_gravity": 730}, "no wood"),
        (joint, JOINT | {"peg_gravity": "oak"}, "red oak or white oak"),
        (joint, JOINT | {"peg_gravity": "whit oak"}, "Did you mean 'white oak'"),
        (joint, JOINT | {"load_duration": "wnd"}, "Did you mean 'wind'"),
        (joint, JOINT | {"load_duration": "impact"}, "1.6 at most"),
        (joint, JOINT | {"load_duration": 0}, "more than zero"),
        (joint, JOINT | {"load_duration": "10 min"}, "plain number"),
        (joint, JOINT | {"base_gravity": "red oak", "timber": "aspen"}, "another species"),
        (modes, EXAMPLE_1 | {"end_distance": "12.7 mm"}, "over half a diameter"),
        (modes, EXAMPLE_1 | {"fvm": None}, "fvm: a value is needed"),
        (modes, EXAMPLE_1 | {"safety_factors": {"V": 3}}, "none for Im, Is, IIIs, IV, VI"),
        (modes, EXAMPLE_1 | {"safety_factors": {"II": 3}}, "none of the modes"),
        (modes, EXAMPLE_1 | {"safety_factors": {"V": 3, "v": 2}}, "two factors"),
        (modes, EXAMPLE_1 | {"safety_factors": 0.3}, "divided"),
        (modes, EXAMPLE_1 | {"bolt": Bolt()}, "give the timber"),
        (modes, EXAMPLE_1 | {"bolt": Bolt(fem="4 ksi")}, "bolt_fes"),
        (modes, EXAMPLE_1 | {"bolt": Bolt(0.5, fem="4 ksi")}, "not both"),
        (modes, EXAMPLE_1 | {"bolt": Bolt("hem-fir", hardwood=True)}, "is a softwood"),
        (tenon, TENON | {"member_width": "19.05 mm"}, "no wider"),
        (tenon, TENON | {"cross_pin": "1 in"}, "cut the tenon through"),
        (tenon, TENON | {"pin_position": "tip"}, "diameter is needed"),
        (tenon, TENON | {"cross_pin": "1/4 in", "pin_position": "top"}, "tip, centre or root"),
    ],
)
def test_impossible_input(calculate, arguments, cause):
    with pytest.raises(InputError, match=cause) as raised:
        calculate(**arguments)
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


@pytest.mark.parametrize(
    ("calculate", "arguments", "doubt"),
    [
        (joint, JOINT | {"peg_gravity": 0.59}, "outside the valid range of 0.6 to 0.8"),
        (joint, JOINT | {"peg_gravity": 0.81}, "outside the valid range of 0.6 to 0.8"),
        (joint, JOINT | {"base_gravity": 0.34}, "outside the valid range of 0.35 to 0.75"),
        (joint, JOINT | {"peg_gravity": 0.8, "base_gravity": 0.76}, "0.35 to 0.75"),
        (joint, JOINT | {"peg_gravity": 0.65, "base_gravity": 0.7}, "below the base gravity"),
        (joint, JOINT | {"diameter": "3/4 in"}, "tested only with pegs of 1 in"),
        (joint, JOINT | {"load_duration": 2}, "outside the range for connections"),
        (joint, JOINT | {"base_gravity": "hem-fir"}, "table has no hem-fir"),
        (joint, JOINT | {"end_distance": "3 in"}, "strictest timber"),
        (joint, JOINT | {"timber": "doug fir", "spacing": "2.4 in"}, "minimum of 2.5 in"),
        (modes, EXAMPLE_1 | {"fv": "1650 MPa"}, "Check its unit"),
        (modes, EXAMPLE_1 | {"side_thickness": "1.75 mm"}, "Check its unit"),
        (modes, EXAMPLE_1 | {"edge_distance": "3 in"}, "not checked"),
        (modes, EXAMPLE_1 | {"bolt": Bolt("eastern white pine")}, "equivalent steel bolt"),
        (modes, EXAMPLE_1 | {"single_shear": True, "fv": None}, "peg shear, is not checked"),
        (modes, EXAMPLE_1 | {"fv": Strength("1 ksi", "a book", ("Old.",))}, "Fv: Old."),
        (tenon, TENON | {"diameter": "0.5 in", "member_width": "1 in"}, "0.6 in"),
        (tenon, TENON | {"member_width": "3 in"}, "1.5 in"),
        (tenon, TENON | {"diameter": "1 in", "member_width": "1.1 in"}, "so narrow"),
        (tenon, TENON | {"cross_pin": "3/8 in"}, "lower factor"),
        (tenon, TENON | {"cross_pin": "5/8 in", "timber": "red oak"}, "83%"),
        (tenon, TENON | {"cross_pin": "1/4 in", "pin_position": "tip"}, "in yellow poplar"),
    ],
)
def test_one_doubt_gives_one_warning(calculate, arguments, doubt):
    (warning,) = calculate(**arguments).warnings
    assert doubt in warning


@pytest.mark.parametrize(("peg", "base"), [(0.6, 0.35), (0.8, 0.75), (0.7, 0.7)])
def test_the_limits_themselves_are_valid_in_millimetres(peg, base):
    distances = {"end_distance": "63.5 mm", "edge_distance": "63.5 mm", "spacing": "76.2 mm"}
    gravities = {"peg_gravity": peg, "base_gravity": base}
    result = joint(diameter="25.4 mm", pegs=2, timber="yellow poplar", **gravities, **distances)
    assert result.warnings == ()
    assert [check.passed for check in result.checks] == [True] * 3


def test_names_stand_in_for_numbers():
    names = {"peg_gravity": "White Oak", "base_gravity": " yellow-poplar", "load_duration": "Wind"}
    assert joint(**JOINT | names).capacity == joint(**JOINT, load_duration="1.6").capacity
    factors = {"dead": 0.9, "live": 1, "snow": 1.15, "seven days": 1.25, "": 1, None: 1}
    assert {name: joint(**JOINT, load_duration=name).load_duration for name in factors} == factors


def test_one_peg_has_no_spacing_and_a_distance_not_given_is_not_passed():
    checks = joint(**JOINT | {"pegs": 1}).checks
    assert {c.name: c.passed for c in checks} == {"End distance": None, "Edge distance": None}


def test_safety_factors_can_change_the_governing_mode_but_not_the_yield_loads():
    result = modes(**EXAMPLE_1, safety_factors={"all": 2, "im": 4})
    assert (result.governing, result.governing_at_yield) == ("Im", "V")
    assert result.allowable_load.to("lbf") == pytest.approx(6188 / 4)
    assert result.modes == modes(**EXAMPLE_1).modes


def test_the_bolt_is_not_sized_for_a_load_that_is_allowable_already():
    result = modes(**EXAMPLE_2, safety_factors={"all": 3.32, "VI": 1}, bolt=Bolt(0.36))
    no_relish = modes(**EXAMPLE_2 | {"fvm": "1000 psi"}, bolt=Bolt(0.36))
    assert result.bolt_diameter == no_relish.bolt_diameter


def test_the_bolts_timber_gives_its_bearing_strengths_and_end_distance():
    named = modes(**EXAMPLE_1, bolt=Bolt("red oak"))
    size = named.bolt_diameter.to("in")
    bearing = Bolt(fem=f"{11200 * 0.67} psi", fes=f"{6100 * 0.67**1.45 / size**0.5} psi")
    typed = modes(**EXAMPLE_1, bolt=bearing)
    assert typed.bolt_diameter.to("in") == pytest.approx(size)
    assert named.bolt_end_distance.to("in") == pytest.approx(5 * size)
    assert typed.bolt_end_distance.to("in") == pytest.approx(7 * size)


def test_single_shear_has_one_shear_plane():
    single = modes(**EXAMPLE_1, single_shear=True).modes
    assert list(single) == ["Im", "Is", "II", "IIIm", "IIIs", "IV", "V", "VI"]
    assert single["V"].to("lbf") == pytest.approx(5184 / 2, abs=0.5)


def test_a_result_is_a_number_only_in_a_fitting_unit():
    capacity = joint(**JOINT, load_duration=1.6).capacity
    assert capacity.to("kN") == pytest.approx(11.83, abs=0.005)
    with pytest.raises(LabrigError, match="force"):
        capacity.to("psi")
    with pytest.raises(TypeError):
        float(capacity)
