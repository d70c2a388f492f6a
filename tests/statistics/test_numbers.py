import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from labrig.errors import LabrigError
from labrig.statistics import (
    Levels,
    correlation,
    describe,
    fit_power_law,
    k_factor,
    kessel_load,
    normality,
    span_trend,
)
from labrig.statistics.tolerance import (
    least_for_nonparametric,
    nonparametric_rank,
    specimens_needed,
)

STRENGTHS = st.lists(st.integers(100, 9000).map(float), min_size=2, max_size=40)


@pytest.mark.parametrize(
    ("confidence", "factors"),
    [
        (0.75, [3.152, 2.463, 2.104, 1.991, 1.932, 1.869, 1.811, 1.758, 1.693]),
        (0.95, [7.656, 4.203, 2.911, 2.566, 2.396, 2.220, 2.065, 1.927, 1.763]),
        (0.99, [17.370, 6.578, 3.738, 3.102, 2.808, 2.515, 2.269, 2.056, 1.814]),
    ],
)
def test_k(confidence, factors):
    sizes = (3, 5, 10, 15, 20, 30, 50, 100, 500)
    assert [k_factor(n, 0.05, confidence) for n in sizes] == approx(factors, abs=0.0005)


@pytest.mark.parametrize(("n", "percentile", "confidence"), [(5, 0.05, 0.75), (12, 0.1, 0.9)])
def test_the_limit_lies_below_the_percentile_as_often_as_promised(n, percentile, confidence):
    samples = np.random.default_rng(1).normal(size=(40_000, n))
    limits = samples.mean(axis=1) - k_factor(n, percentile, confidence) * samples.std(1, ddof=1)
    assert (limits <= stats.norm.ppf(percentile)).mean() == approx(confidence, abs=0.01)


@pytest.mark.parametrize(
    ("confidence", "sizes"),
    [(0.75, (28, 53, 78, 102, 125)), (0.95, (59, 93, 124, 153)), (0.99, (90, 130, 165, 198))],
)
def test_nonparametric_ranks(confidence, sizes):
    assert least_for_nonparametric(0.05, confidence) == sizes[0]
    for rank, n in enumerate(sizes, 1):
        assert nonparametric_rank(n, 0.05, confidence) == rank
        assert nonparametric_rank(n - 1, 0.05, confidence) == (rank - 1 or None)


def test_nonparametric_limit_and_estimate():
    assert describe(range(1, 28)).nonparametric_limit is None
    assert describe(range(53, 0, -1)).nonparametric_limit == 2
    assert describe(range(1, 19)).percentile_estimate is None
    assert describe(range(1, 20)).percentile_estimate == approx(1)
    assert describe(range(1, 30)).percentile_estimate == approx(1.5)


def test_specimens_needed():
    assert (specimens_needed(0.15), specimens_needed(0.167), specimens_needed(0)) == (38, 46, 2)
    assert describe([85, 100, 115]).more_specimens == 35


def test_limits_of_a_small_sample():
    values = np.array([10.0, 12, 15, 11, 19])
    found, logs = describe(values), np.log(values)
    assert found.mean_interval == approx(stats.t.interval(0.95, 4, 13.4, stats.sem(values)))
    lognormal = math.exp(logs.mean() - 2.4634 * logs.std(ddof=1))
    assert found.lognormal_limit == found.en14358_lognormal == approx(lognormal, rel=1e-4)


def test_en_14358_keeps_its_own_levels_and_least_scatter():
    found = describe([99.0, 100, 101], Levels(percentile=0.1, confidence=0.95))
    assert found.en14358_normal == approx(100 - 3.152 * 5, abs=0.01)
    assert found.en14358_lognormal == approx(100 * math.exp(-3.152 * 0.05), abs=0.01)
    assert describe([99.0, 101]).en14358_lognormal is None


@given(STRENGTHS, st.sampled_from([0.00689476, 145.0377]))
def test_units_and_order_do_not_matter(values, factor):
    one, other = describe(values), describe([factor * value for value in reversed(values)])
    assert other.exclusion_value / factor == approx(one.exclusion_value, abs=1e-6)
    assert other.lognormal_limit / factor == approx(one.lognormal_limit)
    assert other.cov == approx(one.cov, abs=1e-12)


@given(STRENGTHS)
def test_more_confidence_never_raises_the_limit(values):
    usual, surer = describe(values), describe(values, Levels(confidence=0.95))
    assert surer.exclusion_value <= usual.exclusion_value <= usual.mean


def test_two_outliers_do_not_hide_each_other_and_both_count():
    values = [100, 103, 98, 101, 97, 102, 99, 104, 160, 161]
    found = describe(values)
    assert found.outliers == (8, 9) and found.mean == approx(np.mean(values))


def test_few_clean_samples_are_flagged():
    samples = np.random.default_rng(2).normal(100, 10, size=(1000, 12))
    assert 0.03 < np.mean([bool(describe(sample).outliers) for sample in samples]) < 0.1


def test_normality():
    bell = stats.norm.ppf(np.linspace(0.02, 0.98, 40))
    assert not normality(bell).rejected
    assert normality(np.exp(bell)).rejected
    assert not normality(np.exp(bell), logarithms=True).rejected
    assert normality([1, 2]) is normality([3, 3, 3]) is normality(bell, logarithms=True) is None


def test_kessel_takes_the_least_criterion():
    assert kessel_load([9000, 9000], [5000, 5000]).allowable_load == 3000
    assert kessel_load([4500, 13500], [5000, 5000]).allowable_load == 2000
    assert kessel_load([9000, 9000], [1000, 2000]).allowable_load == 1500


def test_what_cannot_be_worked_out_is_refused_or_none():
    assert describe([0.1] * 3).sd == 0 and describe([-1, 1]).cov is None
    assert correlation([1, 1, 1], [1, 2, 3]).r is None
    gravity = [0.4, 0.5, 0.6, 0.7]
    for attempt in (
        lambda: describe([1, math.nan]),
        lambda: Levels(confidence=75),
        lambda: k_factor(1),
        lambda: span_trend([0.5, 0.5], [1, 2]),
        lambda: fit_power_law([1, 2, 3, 4], gravity, gravity),
        lambda: fit_power_law([1, 2, 3, 4], [0.7] * 4, gravity),
        lambda: kessel_load([]),
    ):
        with pytest.raises(LabrigError):
            attempt()
