import numpy as np
import pytest

import halfwidth as hw
from support import agrees, share_agrees
from support.processes import ar1


def test_it_is_the_t_interval_of_the_batch_means():
    batches = [3.61, 3.21, 2.18, 6.92, 2.82, 2.91, 9, 16.15, 24.53, 25.19]
    batches += [7.67, 19.53, 20.36, 8.11, 12.62]
    result = hw.batch_means(batches, batches=3, confidence=0.9)
    assert result.means == pytest.approx([3.75, 15.56, 13.66], abs=0.005)
    expected = hw.mean_interval(result.means, 0.9)
    assert (result.low, result.high, result.df) == (expected.low, expected.high, 2)
    assert isinstance(result, hw.Interval)


def test_a_remainder_goes_from_the_start_and_is_reported():
    result = hw.batch_means([1000, 1000, 1, 2, 3, 7, 8, 9, 1, 1, 1], batches=3)
    assert (result.means, result.left_out) == ((2, 8, 1), 2)
    assert "leaving out the first 2" in str(result)


def test_long_batches_find_the_variance_of_an_ar1_mean_and_keep_the_promise():
    results = [hw.batch_means(run, 10, quiet=True) for run in ar1(0.8, 10_000, 1000)]
    assert agrees([each.standard_error**2 for each in results], 1 / (10_000 * 0.2**2))
    assert share_agrees(hw.Coverage.of(results, truth=0), 0.95)


def test_short_batches_cover_too_little_and_warn():
    runs = ar1(0.95, 2000, 300)
    results = [hw.batch_means(run, 200, quiet=True) for run in runs]
    assert hw.Coverage.of(results, truth=0).verdict.startswith("short")
    assert all(each.correlated for each in results)
    with pytest.warns(hw.HalfwidthWarning, match="still correlated.*fewer batches"):
        assert "still correlated" in str(hw.batch_means(runs[0], 200))


@pytest.mark.parametrize("batches", [10, 20, 100])
def test_independent_means_raise_one_false_alarm_in_a_hundred(batches):
    alarms = [hw.batch_means(run, batches, quiet=True).correlated for run in ar1(0, 100, 4000)]
    assert share_agrees(hw.proportion(alarms), 0.01)


def test_a_constant_run_has_zero_width():
    result = hw.batch_means(np.full(100, 0.1), 10)
    assert (result.half_width, result.lag1, result.correlated) == (0, 0, False)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2, 3], 1), "batches=1"),
        (([1, 2, 3], 4), "batches=4"),
        (([1, np.nan], 2), "position 1"),
    ],
)
def test_bad_batches_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        hw.batch_means(*arguments)
