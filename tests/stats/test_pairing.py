import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import halfwidth as hw

column = st.lists(st.integers(-99, 99), min_size=8, max_size=8, unique=True)


@given(column, column)
def test_figures_and_outcome_agree_with_scipy(a, b):
    gain, test = hw.pairing_gain(a, b), stats.pearsonr(a, b)
    assert gain.correlation == pytest.approx(test.statistic, abs=1e-12)
    assert gain.variance_ratio == pytest.approx(np.var(np.subtract(a, b)) / (np.var(a) + np.var(b)))
    expected = "unclear" if test.pvalue > 0.05 else "helped" if test.statistic > 0 else "hurt"
    assert gain.outcome == expected


def test_a_correlation_of_three_quarters_saves_three_replications_in_four():
    luck, noise = np.array([1, -1, 1, -1] * 5), np.array([1, 1, -1, -1] * 5)
    gain = hw.pairing_gain(luck, 0.75 * luck + np.sqrt(1 - 0.75**2) * noise)
    assert (gain.independent_replications, gain.replications_saved) == pytest.approx((80, 60))


def test_it_says_plainly_when_they_hurt():
    gain = hw.pairing_gain([1, 2, 3, 4, 5, 6], [6, 5, 4, 3, 1, 2])
    assert gain.replications_saved < 0
    assert "Common numbers hurt" in str(gain)
    assert "may have hurt" in str(hw.pairing_gain([1, 2, 3], [3, 1, 2]))


@pytest.mark.parametrize(
    ("a", "b"), [([1, 2, 3], [5, 5, 5]), ([1, 2, 3], [2, 3, 4]), ([1, 2], [3, 5])]
)
def test_degenerate_pairs_give_no_nan(a, b):
    assert "nan" not in str(hw.pairing_gain(a, b))
