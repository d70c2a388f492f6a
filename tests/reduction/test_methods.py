import numpy as np
import pytest

from labrig.errors import LabrigError
from labrig.reduction import load_at, other_methods
from tests.reduction.records import record, reduced, segments


@pytest.mark.parametrize("points", [5, 101, 1001])
@pytest.mark.parametrize("slack", [0, 2.5])
def test_the_worked_example(points, slack):
    x, y = segments(points)
    if slack:
        x, y = np.append(0, x + slack), np.append(0, y)
    methods = other_methods(reduced(-x, -y, offset=0.6))
    for point, load, slip in [
        (methods.eeep, 16.913, 1.691),
        (methods.en12512, 13.2, 1.32),
        (methods.yasumura_kawai, 10.815, 1.272),
    ]:
        assert (point.load, point.slip) == pytest.approx((load, slip), abs=5e-4)
        assert point.ductility == pytest.approx(8 / point.slip)
    assert (methods.origin, methods.ultimate_slip) == pytest.approx((slack, 8), abs=1e-6)
    assert (methods.energy, methods.ductility) == pytest.approx((121, 8 / (13 / 7)))
    assert (methods.secant.stiffness, methods.secant.yield_load) == pytest.approx((10, 88 / 7))


def test_a_slip_limit_cuts_the_curve():
    methods = other_methods(reduced(*segments()), slip_limit=3)
    assert (methods.ultimate_slip, methods.energy) == pytest.approx((3, 31))
    assert methods.eeep.load == pytest.approx(10 * (3 - np.sqrt(9 - 6.2)))


def test_a_stiffening_curve_has_no_knee_and_takes_the_fallback_of_eeep():
    x = np.linspace(0, 1, 200)
    methods = other_methods(reduced(x, x + x**2))
    assert (methods.yasumura_kawai, methods.ductility) == (None, None)
    assert methods.eeep.load == pytest.approx(0.85 * 2)


def test_no_secant_without_the_curve_at_ten_per_cent():
    x, y = segments()
    methods = other_methods(reduced(x[3:], y[3:]))
    assert (methods.secant, methods.en12512, methods.yasumura_kawai) == (None, None, None)


@pytest.mark.parametrize("kind", ["hand_pump", "cyclic"])
def test_energy_is_taken_under_the_envelope(kind):
    x, y, truth = record(kind)
    methods = other_methods(reduced(x, y))
    within = truth.deflection <= methods.origin + methods.ultimate_slip
    area = np.trapezoid(truth.load[within], truth.deflection[within])
    assert methods.energy == pytest.approx(area, rel=0.01)


def test_load_at_a_slip_leaves_out_slack():
    x, y = segments()
    result = reduced(np.append(0, x + 4), np.append(0, y))
    assert [load_at(result, slip) for slip in (1.5, 10)] == pytest.approx([11.5, 12])
    assert load_at(result, 10.1) is None


def test_pumping_through_slack_does_not_start_the_loading():
    for seed in range(0, 45, 3):
        x, y, truth = record("long_toe", seed)
        touches = truth.deflection[np.argmax(truth.load > 0)]
        assert reduced(x, y).start_deflection == pytest.approx(touches + 0.003, abs=0.006)


def test_a_negative_slip_is_refused():
    result = reduced(*segments())
    with pytest.raises(LabrigError, match="slip"):
        load_at(result, -1)
    with pytest.raises(LabrigError, match="slip limit"):
        other_methods(result, slip_limit=0)
