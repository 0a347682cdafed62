import dataclasses
import math
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import halfwidth as hw


def spanning(estimate, half_width, kind=hw.Difference):
    return kind(estimate, half_width / hw.critical_value(0.95), math.inf, 0.95, "z")


@pytest.mark.parametrize(
    ("estimate", "half_width", "text"),
    [
        (14.814, 3.06107, "14.8 ± 3.1, or [11.8, 17.9]"),
        (-1e-17, 0.091564, "0.000 ± 0.092, or [-0.092, 0.092]"),
        (123456, 2345, "123500 ± 2300, or [121100, 125800]"),
        (50, 9.96, "50 ± 10, or [40, 60]"),
        (10000000.2, 0.0062, "10000000.2000 ± 0.0062"),
        (3.1416e-12, 2.5e-14, "3.142e-12 ± 2.5e-14"),
        (2.003, 2, "2.0 ± 2.0, or [0.003, 4.0]"),
    ],
)
def test_an_interval_prints_rounded_to_its_half_width(estimate, half_width, text):
    assert repr(spanning(estimate, half_width, hw.Interval)).startswith(text)


@given(st.floats(-1e9, 1e9), st.floats(1e-5, 1e12))
def test_printed_ends_are_close_to_the_true_ones(estimate, half_width):
    interval = spanning(estimate, half_width)
    printed = [float(end) for end in interval.bounds.strip("[]").split(",")]
    assert printed == pytest.approx([interval.low, interval.high], abs=0.06 * half_width)


def test_an_interval_is_a_frozen_value_of_plain_floats():
    interval = hw.paired_interval([1, 5, 9], [0, 3, 8])
    with pytest.raises(dataclasses.FrozenInstanceError):
        interval.low = 0
    assert pickle.loads(pickle.dumps(interval)) == interval
    assert "np." not in repr(dataclasses.asdict(interval))


def test_an_interval_contains_its_ends_and_nothing_beyond():
    interval = hw.mean_interval([1, 2, 3])
    assert interval.low in interval
    assert interval.high in interval
    assert math.nextafter(interval.high, 99) not in interval
    assert math.nextafter(interval.low, -99) not in interval


@pytest.mark.parametrize(
    ("estimate", "sign", "words"),
    [
        (3, 1, "first system has a larger"),
        (-3, -1, "first system has a smaller"),
        (1, 0, "cannot tell"),
    ],
)
def test_the_three_verdicts(estimate, sign, words):
    difference = spanning(estimate, 2)
    assert difference.sign == sign
    assert words in str(difference)
    assert "equal" not in str(difference)


@pytest.mark.parametrize(
    ("estimate", "half_width", "outcome"),
    [
        (5, 2, "important"),
        (-5, 2, "important"),
        (1, 0.5, "negligible"),
        (0, 1, "negligible"),
        (2, 1, "undecided"),
        (-2, 1, "undecided"),
        (0, 5, "undecided"),
    ],
)
def test_practical_significance(estimate, half_width, outcome):
    assert spanning(estimate, half_width).judge(threshold=2).outcome == outcome


def test_bad_thresholds_and_names_are_refused():
    with pytest.raises(ValueError, match="threshold=-1"):
        spanning(1, 1).judge(-1)
    with pytest.raises(ValueError, match="names='AB'"):
        hw.paired_interval([1, 2], [0, 0], names="AB")
