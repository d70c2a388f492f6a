import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labrig.errors import UnitError
from labrig.units import (
    INCH,
    LBF,
    PSI,
    find_unit,
    format_number,
    format_quantity,
    parse_quantity,
)
from labrig.units.table import INNER_UNITS


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("1in", "length", INCH),
        ("3/4 in", "length", 0.75 * INCH),
        ('1-1/4"', "length", 1.25 * INCH),
        ("1¼ in", "length", 1.25 * INCH),
        (".75in", "length", 0.75 * INCH),
        ("19,05 mm", "length", 19.05),
        ("0,750 in", "length", 0.75 * INCH),
        ("1,650 psi", "stress", 1650 * PSI),
        ("1 650\u00a0psi", "stress", 1650 * PSI),
        ("1.234,5 N", "force", 1234.5),
        ("5000 lb", "force", 5000 * LBF),
        ("−11 kip", "force", -11_000 * LBF),
        ("17,8 cm²", "area", 1780),
        ("600 in-lbf", "moment", 600 * INCH * LBF),
        ("2 yard", "length", 72 * INCH),
        ("1 lb", "mass", 453.59237),
        ("212 °F", "temperature", 100),
    ],
)
def test_quantities_as_people_type_them(text, kind, value):
    assert parse_quantity(text, kind) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1", "no unit"),
        ("1,005 in", "ambiguous"),
        ("5 psi", "unit of stress"),
        ("1 inn", "not a known unit"),
        ("1 in*2", "not a known unit"),
        ("1/0 in", "divides by zero"),
        ("1e999 in", "too large"),
        ("nan in", "number"),
        ("1.2.3 in", "not a number"),
    ],
)
def test_a_doubtful_length_is_refused(text, cause):
    with pytest.raises(UnitError, match=cause):
        parse_quantity(text, "length")


def test_the_table_agrees_with_pint():
    registry = pint.UnitRegistry()
    names = "N mN daN kN MN lbf ozf kip gf kgf tf um cm m inch thou ft Pa kPa GPa bar psi ksi ms"
    for name in f"{names} min h day kHz mg kg oz mV lbf/in kN/mm in/min N/mm^2 in^3 ft*lbf".split():
        unit = find_unit(name)
        expected = registry.Quantity(1, name).to(INNER_UNITS[unit.kind]).magnitude
        assert unit.factor == pytest.approx(expected, rel=1e-12), name


@given(st.floats(1e-3, 1e8), st.sampled_from(["force", "stress", "moment"]), st.booleans())
def test_what_is_shown_reads_back(value, kind, us):
    shown = format_quantity(value, kind, "us" if us else "si", 9)
    assert parse_quantity(shown, kind) == pytest.approx(value, rel=1e-8)


@given(st.text("0123456789.,/ -+e¼inm'\"", max_size=12))
def test_any_text_gives_a_number_or_a_clear_error(text):
    try:
        assert abs(parse_quantity(text, "length")) < float("inf")
    except UnitError as error:
        assert "'" in str(error)


def test_significant_figures():
    shown = [format_number(value) for value in (62_794.3, 0.140049, 9_999.6, 0, None)]
    assert shown == ["62,790", "0.1400", "10,000", "0", "-"]
