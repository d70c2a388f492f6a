import subprocess
import sys

import numpy as np
import pytest

from benchmarks.curves import HARD_KINDS, USUAL_KINDS
from labrig.errors import LabrigError
from labrig.reduction import StraightPart
from tests.reduction.records import record, reduced, segments, warnings_with


def numbers(result):
    fit = result.fit
    loads = [result.yield_load, *result.yield_range, result.ultimate_load, fit.low_load]
    return np.array([*loads, result.proportional_limit, fit.stiffness])


@pytest.mark.parametrize("points", [5, 21, 101, 10_001])
def test_the_worked_example(points):
    result = reduced(*segments(points), offset=0.6)
    assert (result.yield_load, result.yield_deflection) == pytest.approx((88 / 7, 13 / 7))
    assert (result.fit.stiffness, result.fit.r_squared) == pytest.approx((10, 1))
    assert (result.ultimate_load, result.yield_rule) == (20, "offset")
    assert result.ultimate_deflection == pytest.approx(6, abs=0.002)
    assert result.proportional_limit == pytest.approx(10, rel=0.005)


def test_the_offset_starts_at_the_lines_own_intercept():
    x, y = segments()
    result = reduced(np.append([0, 1, 2], x + 3), np.append([0, 0, 0], y), offset=0.6)
    assert (result.fit.intercept, result.start_deflection) == pytest.approx((3, 3))
    assert (result.yield_load, result.yield_deflection) == pytest.approx((88 / 7, 3 + 13 / 7))


def test_the_ultimate_load_is_the_yield_if_it_comes_first():
    result = reduced(*segments(), offset=5)
    assert (result.yield_load, result.yield_rule, result.warnings) == (20, "ultimate", ())


def test_noise_on_a_level_top_does_not_choose_the_rule():
    x = np.linspace(0, 1, 2000)
    for seed in range(10):
        y = np.minimum(500 * x, 100) + np.random.default_rng(seed).normal(0, 0.2, len(x))
        assert reduced(x, y, offset=0.6).yield_rule == "offset"


def test_a_short_straight_part_under_much_hardening():
    x = np.linspace(0, 1, 2000)
    result = reduced(x, np.minimum(1000 * x, 36 + 100 * x))
    assert result.fit.stiffness == pytest.approx(1000, rel=0.01)


def test_the_riser_of_a_coarse_step_is_not_the_straight_part():
    x = np.linspace(0, 1, 3000)
    assert reduced(x, np.round(8 * x)).fit.stiffness == pytest.approx(8, rel=0.15)


def test_durations_run_from_the_start_of_loading():
    x, y = segments(1001)
    x, y = np.append(np.zeros(500), x), np.append(np.zeros(500), y)
    result = reduced(x, y, offset=0.6, time=100 + 0.1 * np.arange(len(x)))
    assert result.time_to_yield == pytest.approx(18.57, abs=0.3)
    assert result.time_to_failure == pytest.approx(60, abs=0.3)
    assert reduced(x, y).time_to_failure is None


@pytest.mark.parametrize("options", [{"offset": None}, {"yields": False}])
def test_no_yield_values_when_none_are_wanted(options):
    x, y, truth = record("brittle")
    result = reduced(x, y, **options)
    assert (result.yield_load, result.yield_rule, result.yield_range) == (None, None, None)
    assert result.fit.stiffness == pytest.approx(truth.stiffness, rel=0.01)
    assert not result.warnings


@pytest.mark.parametrize("kind", USUAL_KINDS + HARD_KINDS)
def test_signs_units_zero_and_last_bits_change_nothing(kind):
    x, y, _ = record(kind)
    result = reduced(x, y)
    assert np.all(np.diff(result.envelope.deflection) > 0)
    assert result.yield_range[0] <= result.yield_load <= result.yield_range[1]
    last_bits = 1 + np.random.default_rng(0).integers(-2, 3, (2, len(x))) * 2.0**-52
    for other in (reduced(-x, y), reduced(3 + x, -y), reduced(x * last_bits[0], y * last_bits[1])):
        assert numbers(other) == pytest.approx(numbers(result), rel=1e-7)
        assert other.warnings == result.warnings
    metric = reduced(25.4 * x, 4.448 * y, offset=1.27)
    assert metric.yield_load == pytest.approx(4.448 * result.yield_load, rel=1e-7)


def test_the_callers_arrays_are_left_alone():
    x, y, _ = record("mixed")
    x.flags.writeable = y.flags.writeable = False
    result = reduced(x, y)
    assert (result.load_sign, result.deflection_sign) == (-1, -1)


@pytest.mark.parametrize("start", [-2.0, 0.1, 2.0])
def test_moving_the_ram_before_the_test_changes_nothing(start):
    x, y, truth = record()
    result = reduced(np.append(np.linspace(start, 0, 500), x), np.append(np.zeros(500), y))
    assert result.yield_load == pytest.approx(truth.yield_load, rel=0.003)
    assert not result.warnings


@pytest.mark.parametrize("kind", ["machine", "hand_pump", "cyclic", "sparse"])
def test_an_unfinished_curve_is_a_lower_bound_until_it_yields(kind):
    x, y, truth = record(kind)
    reached = np.maximum.accumulate(x)
    for stop in np.linspace(np.argmax(y > 0.2 * truth.yield_load), len(x), 25).astype(int):
        result = reduced(x[:stop], y[:stop])
        if reached[stop - 1] < truth.yield_deflection - 0.005:
            assert (result.lower_bound, result.yield_rule) == (True, "ultimate")
            assert warnings_with(result, "lower bound")
        elif reached[stop - 1] > truth.yield_deflection + 0.01:
            assert (result.lower_bound, result.yield_rule) == (False, "offset")
            assert result.yield_load == pytest.approx(truth.yield_load, rel=0.01)


@pytest.mark.parametrize(
    ("x_after", "y_after", "lower_bound"),
    [
        (np.linspace(1, 0.1, 50), np.linspace(100, 0, 50), True),  # let off
        (np.ones(2000), 70 + 30 * np.exp(-np.arange(2000) / 300), True),  # held, and relaxing
        (np.ones(20), np.full(20, 10), False),  # broken with the ram at rest
        (np.array([1.2]), np.array([0]), False),  # broken on the last sample
    ],
)
def test_only_a_failure_ends_the_lower_bound(x_after, y_after, lower_bound):
    x = np.linspace(0, 1, 500)
    for options in ({}, {"yields": False}):
        result = reduced(np.append(x, x_after), np.append(100 * x, y_after), **options)
        assert (result.ultimate_load, result.lower_bound) == (100, lower_bound)


def test_a_chosen_load_range_is_fitted():
    result = reduced(*segments(), offset=0.6, straight_part=StraightPart((15, 11), reason="why"))
    assert (result.fit.low_load, result.fit.high_load, result.fit.automatic) == (11, 15, False)
    assert result.fit.stiffness == pytest.approx(3)
    assert result.yield_load == pytest.approx(17.44)
    assert result.yield_range == pytest.approx((88 / 7, 17.44), rel=0.01)
    assert warnings_with(result, "wide spread")


def test_choosing_the_automatic_range_gives_the_same_yield():
    x, y, _ = record("hand_pump")
    result = reduced(x, y)
    part = StraightPart(loads=(result.fit.low_load, result.fit.high_load))
    assert reduced(x, y, straight_part=part).yield_load == result.yield_load


def test_two_chosen_points_are_joined():
    result = reduced(*segments(), offset=0.6, straight_part=StraightPart(points=((2, 13), (0, 0))))
    assert (result.fit.stiffness, result.fit.intercept) == (6.5, 0)
    assert result.yield_load == pytest.approx(16 + 4 / 3 * 0.4 / (6.5 - 4 / 3))
    assert result.fit.r_squared < 0.9


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        (StraightPart(), "either"),
        (StraightPart(loads=(1, 5), points=((0, 0), (1, 10))), "either"),
        (StraightPart(loads=(5, 5)), "almost no load"),
        (StraightPart(loads=(5, np.nan)), "finite"),
        (StraightPart(loads=(1, 2, 3)), "two loads"),
        (StraightPart(loads=(2000, 8000)), "units"),
        (StraightPart(loads=(-8, -2)), "positive"),
        (StraightPart(points=((0.5, 2), (0.5, 8))), "does not rise"),
        (StraightPart(points=((0.2, 8), (0.8, 2))), "does not rise"),
        (StraightPart(points=((5, 2), (20, 8))), "away from the curve"),
    ],
)
def test_a_bad_straight_part_is_refused(part, cause):
    with pytest.raises(LabrigError, match=cause):
        reduced(*segments(), straight_part=part)


def test_reducing_needs_numpy_alone():
    script = (
        "import sys; from labrig.reduction import reduce_curve;"
        "reduce_curve([0, 1, 3, 6, 10], [0, 10, 16, 20, 12], offset=0.6);"
        "print({'scipy', 'pandas', 'pint', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
