import pytest

from labrig.design import joint
from tests.design.examples import EXAMPLE_1, EXAMPLE_2, JOINT, TENON, options

CALCULATIONS = [("joint", JOINT), ("modes", EXAMPLE_1), ("tenon", TENON)]


def test_joint_json(cli):
    arguments = ("design", "joint", *options(JOINT), "--load-duration", "1.6", "--json")
    us, si = cli(*arguments).json, cli(*arguments, "--units", "si").json
    assert (round(us["allowable_stress"]), round(us["capacity"]), us["warnings"]) == (529, 2659, [])
    assert si["capacity"] == pytest.approx(us["capacity"] * 4.448222)
    assert (us["units"]["capacity"], si["units"]["allowable_stress"]) == ("lbf", "MPa")
    step = next(step for step in si["working"] if step["symbol"] == "Z")
    assert (step["equation"], step["value"], step["unit"]) == ("2 n A Fv CD", si["capacity"], "N")
    assert list(step["inputs"]) == ["n", "A", "Fv", "CD"]
    assert step["source"] == "Miller and Schmidt 2004"


def test_modes_json(cli):
    bolt = ("--bolt-fem=4050psi", "--bolt-fes=1950psi")
    result = cli("design", "modes", *options(EXAMPLE_1), *bolt, "--json").json
    loads = {mode: round(load) for mode, load in result["modes"].items()}
    assert loads == {"Im": 6188, "Is": 6510, "IIIs": 6249, "IV": 8835, "V": 5184, "VI": 5600}
    assert (result["governing"], result["allowable_load"]) == ("V", None)
    assert round(result["bolt_diameter"], 2) == 0.53


def test_safety_factors(cli):
    factors = ("--safety-factor=VI=1", "--safety-factor=3.32")
    result = cli("design", "modes", *options(EXAMPLE_2), *factors, "--json").json
    assert (round(result["allowable_load"]), round(result["allowable_loads"]["VI"])) == (1334, 1400)


def test_tenon_json(cli):
    metric = ("--diameter=27.6098mm", "--mor=85.0813MPa", "--member-width=38.1mm")
    assert cli("design", "tenon", *metric, "--json").json["moment"] == pytest.approx(1885, abs=1)


@pytest.mark.parametrize(("name", "arguments"), CALCULATIONS)
def test_the_text_shows_all_the_working_and_says_once_what_it_is(cli, name, arguments):
    text = cli("design", name, *options(arguments), "--units=si").out
    assert text.count("not a building code") == 1
    assert "WARNING" not in text
    assert "lbf" not in text
    for step in cli("design", name, *options(arguments), "--json").json["working"]:
        assert all(step[part] in text for part in ("name", "equation", "source"))


def test_a_warning_is_the_last_thing_shown_and_fails_only_a_check(cli):
    arguments = ("design", "joint", *options(JOINT | {"peg_gravity": 0.5}))
    shown = cli(*arguments)
    assert shown.status == 0
    assert shown.out.split("\n\n")[-1].startswith("WARNING: The peg gravity")
    assert cli(*arguments, "--check").status == 1
    assert cli("design", "joint", *options(JOINT), "--check").status == 0


@pytest.mark.parametrize(
    ("more", "status", "said"),
    [
        (["--tenon-thickness=2"], 1, "--tenon-thickness: '2' has no unit"),
        (["--pegs=0"], 1, "--pegs: it must be more than zero"),
        (["--fem", "-5psi"], 1, "--fem: it must be more than zero"),
        (["--safety-factor=V=3"], 1, "--safety-factor: there is none for"),
        (["--safety-factor=2", "--safety-factor=3"], 2, "two factors"),
        (["--fvm="], 2, "--fvm"),
        (["--fv-from=runs"], 2, "not both"),
        (["--fv-where=a=b"], 2, "needs --fv-from"),
    ],
)
def test_bad_input_names_the_option(cli, more, status, said):
    outcome = cli("design", "modes", *options(EXAMPLE_1), *more, "--json")
    assert (outcome.status, outcome.out) == (status, "")
    assert said in outcome.err


def test_every_listed_species_can_be_used(cli):
    listed = cli("design", "species", "--json").json
    text = cli("design", "species").out
    for row in listed:
        named, typed = (joint(**JOINT | {"base_gravity": row[k]}) for k in ("species", "gravity"))
        assert named.capacity == typed.capacity
        assert row["species"] in text
