import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import halfwidth as hw
from support import published, share_agrees
from support.published import POLICIES, SLEEP_1, SLEEP_2

samples = st.lists(st.integers(-1000, 1000), min_size=2, max_size=30, unique=True)
levels = st.floats(0.5, 0.999)
TWO_SAMPLE = [hw.paired_interval, hw.pooled_interval, hw.welch_interval]


def ends(interval):
    return [interval.low, interval.high]


def test_small_sample_of_williamsons_notes():
    errors = [-0.04, -0.19, 0.14, -0.09, -0.14, 0.19, 0.04, 0.09]
    interval = hw.mean_interval(errors, confidence=0.90)
    assert hw.Summary.of(errors).sd == pytest.approx(0.136696, abs=5e-7)
    assert ends(interval) == pytest.approx([-0.091564, 0.091564], abs=5e-7)


def test_large_sample_of_williamsons_notes():
    interval = hw.mean_interval(hw.Summary(n=32, mean=3.90, variance=0.95**2), 0.90, "z")
    assert ends(interval) == pytest.approx([3.62377, 4.17623], abs=5e-6)


def test_standard_error_divides_by_root_n():
    results = [15.028, 13.385, 18.891, 10.559, 8.866, 15.883, 18.598, 17.302]
    assert ends(hw.mean_interval(results)) == pytest.approx([11.75293, 17.87507], abs=5e-6)


def test_t_interval_uses_t_with_n_minus_one_df():
    assert hw.mean_interval([1, 2, 3, 4, 5]).half_width == pytest.approx(1.963243, abs=5e-7)


@pytest.mark.parametrize(
    ("data", "mean", "sd", "digits"),
    [
        (published.NUMACC1, 10000002, 1, 14),
        (published.NUMACC4, 10000000.2, 0.1, 8),
        (published.MICHELSO, 299.8524, 0.0790105478190518, 12),
        (published.LEW, -177.435, 277.332168044316, 14),
    ],
)
def test_nist_certified_values(data, mean, sd, digits):
    interval = hw.mean_interval(data)
    assert interval.estimate == pytest.approx(mean, rel=1e-14)
    assert interval.standard_error * math.sqrt(len(data)) == pytest.approx(sd, rel=10**-digits)


def test_law_and_keltons_two_policies():
    paired = hw.paired_interval(POLICIES[1], POLICIES[2], confidence=0.90)
    assert paired.standard_error**2 == pytest.approx(2.4383, abs=5e-5)
    assert ends(paired) == pytest.approx([1.64913, 8.30687], abs=5e-6)
    welch = hw.welch_interval(POLICIES[1], POLICIES[2], confidence=0.90)
    assert [welch.df, *ends(welch)] == pytest.approx([7.99239, 2.66079, 7.29521], abs=5e-6)


@pytest.mark.parametrize(
    ("policy", "expected"),
    [(2, [-10.44, 0.48]), (3, [-8.80, 6.34]), (4, [0.27, 12.46]), (5, [13.48, 20.81])],
)
def test_each_policy_against_the_first(policy, expected):
    interval = hw.paired_interval(POLICIES[policy], POLICIES[1], confidence=0.975)
    assert ends(interval) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("rule", "expected"), [("floor", [-7.44, 4.97]), ("fractional", [-7.07, 4.60])]
)
def test_welch_df_rounded_down_or_not(rule, expected):
    interval = hw.welch_interval(POLICIES[3], POLICIES[1], confidence=0.975, df_rule=rule)
    assert ends(interval) == pytest.approx(expected, abs=0.005)


def test_inspection_station_of_banks_and_others():
    a, b = hw.Summary(10, 0, 118.9), hw.Summary(10, 5.41, 244.3)
    assert hw.welch_interval(a, b).df == pytest.approx(16.08, abs=0.005)
    for pair in ((a, b), (published.PARALLEL, published.SERIES)):
        assert ends(hw.welch_interval(*pair)) == pytest.approx([-18.181, 7.361], abs=0.002)
    as_printed = hw.welch_interval(a, b, df_rule="welch1947")
    assert [as_printed.df, *ends(as_printed)] == pytest.approx([17, -18.1, 7.3], abs=0.05)


@pytest.mark.parametrize(
    ("mean", "variance", "expected"), [(-1.9, 208.9, [-12.239, 8.439]), (0.4, 1.7, [-0.533, 1.333])]
)
def test_paired_interval_from_a_summary_of_differences(mean, variance, expected):
    interval = hw.paired_interval(hw.Summary(n=10, mean=mean, variance=variance))
    assert ends(interval) == pytest.approx(expected, abs=5e-4)


def test_two_of_the_four_inspection_designs():
    one, three = published.DESIGNS["One"], published.DESIGNS["Three"]
    assert ends(hw.paired_interval(one, three)) == pytest.approx([1.86717, 9.50483], abs=5e-6)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        (hw.welch_interval, [-3.3654832, 0.2054832]),
        (hw.pooled_interval, [-3.363874, 0.203874]),
        (hw.paired_interval, [-2.4598858, -0.7001142]),
    ],
)
def test_sleep_data_as_r_reports_them(method, expected):
    assert ends(method(SLEEP_1, SLEEP_2)) == pytest.approx(expected, abs=5e-7)


def test_welch_does_not_use_the_pooled_df():
    interval = hw.welch_interval([1, 2, 3], [2, 4, 6, 8, 10, 12])
    expected = [6.213592, -8.962730, -1.037270]
    assert [interval.df, *ends(interval)] == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize("n", range(2, 60))
def test_a_whole_df_survives_rounding_down(n):
    sample = hw.Summary(n, 0, 0.3)
    assert hw.welch_interval(sample, sample, df_rule="floor").df == 2 * n - 2
    assert hw.welch_interval(sample, hw.Summary(5, 0, 0), df_rule="floor").df == n - 1


@given(samples, samples, levels)
def test_intervals_agree_with_scipy(a, b, level):
    for ours, theirs in [
        (hw.mean_interval(a, level), stats.ttest_1samp(a, 0)),
        (hw.pooled_interval(a, b, level), stats.ttest_ind(a, b)),
        (hw.welch_interval(a, b, level), stats.ttest_ind(a, b, equal_var=False)),
    ]:
        assert ends(ours) == pytest.approx(list(theirs.confidence_interval(level)), abs=1e-6)


@given(samples, samples, st.sampled_from(TWO_SAMPLE))
def test_swapping_the_systems_mirrors_the_interval(a, b, method):
    n = min(len(a), len(b))
    forward, backward = method(a[:n], b[:n]), method(b[:n], a[:n])
    assert ends(forward) == pytest.approx([-backward.high, -backward.low])
    assert forward.sign == -backward.sign


@given(samples, st.floats(1e-6, 1e6), st.integers(-1000, 1000))
def test_changing_the_units_changes_the_interval_alike(x, scale, shift):
    before, after = hw.mean_interval(x), hw.mean_interval((np.array(x) + shift) * scale)
    assert after.half_width == pytest.approx(before.half_width * scale)
    assert after.estimate == pytest.approx((before.estimate + shift) * scale, abs=1e-9 * scale)


@pytest.mark.parametrize("kind", [list, tuple, iter, np.array, pd.Series, hw.Summary.of])
def test_every_kind_of_sample_gives_the_same_interval(kind):
    assert hw.mean_interval(kind(SLEEP_1)) == hw.mean_interval(SLEEP_1)


def test_unsigned_integers_do_not_wrap_around():
    a, b = np.array([1, 2, 4], np.uint8), np.array([3, 5, 5], np.uint8)
    assert hw.paired_interval(a, b).estimate == -2


@pytest.mark.parametrize("method", TWO_SAMPLE)
def test_promise_is_kept_on_independent_normal_samples(method):
    def study(streams):
        return method(
            hw.Normal(3, 2).sample(streams["a"], 8), hw.Normal(1, 2).sample(streams["b"], 8)
        )

    assert share_agrees(hw.coverage(study, truth=2, trials=4000), 0.95)
