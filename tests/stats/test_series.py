import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import halfwidth as hw
from support import published


def test_the_state_in_force_at_the_start_of_the_window_counts():
    assert hw.time_average([0, 12, 16], [2, 1, 0], start=10, end=20) == pytest.approx(0.8)


def test_the_last_value_holds_to_the_end_and_later_events_do_not_count():
    assert hw.time_average([0, 1], [0, 4], end=4) == 3
    assert hw.time_average([0, 1, 9], [0, 4, 1000], end=4) == 3
    assert hw.time_average([0, 1, 4], [0, 4, 1000]) == 3


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(-9, 9)), min_size=1), st.data())
def test_a_time_average_is_the_mean_of_the_level_at_each_tick(events, data):
    times, values = np.cumsum([gap for gap, _ in events]), [value for _, value in events]
    start = data.draw(st.integers(int(times[0]), int(times[-1]) + 3))
    end = start + data.draw(st.integers(1, 20))
    ticks = [values[int((times <= tick).sum()) - 1] for tick in range(start, end)]
    assert hw.time_average(times, values, start, end) == pytest.approx(np.mean(ticks))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1], [1]), "times has 2 entries and values has 1"),
        (([0, 2, 1], [1, 1, 1]), "goes back from 2 to 1 at position 2"),
        (([1, 2], [1, 1], 0, 2), "start=0 is before the first time"),
        (([0, 2], [1, 1], 1, 1), "end=1 is not after start=1"),
        (([0, 1], [1, np.nan]), "values has nan"),
        (([], []), "times has 0"),
    ],
)
def test_a_bad_path_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        hw.time_average(*arguments)


@pytest.mark.parametrize(
    ("data", "certified"),
    [
        (published.NUMACC1, -0.5),
        (published.NUMACC4, -0.999),
        (published.MICHELSO, 0.535199668621283),
        (published.LEW, -0.307304800605679),
    ],
)
def test_nist_certified_autocorrelations(data, certified):
    assert hw.autocorrelation(data) == pytest.approx(certified, rel=1e-10)


def test_other_lags_agree_with_numpys_correlate():
    deviations = np.array(published.LEW) - np.mean(published.LEW)
    expected = np.correlate(deviations, deviations, "full")[199:] / (deviations @ deviations)
    assert [hw.autocorrelation(published.LEW, k) for k in range(200)] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(([5, 5, 5],), "constant"), (([1, 2, 3], 3), "lag=3"), (([1, 2, 3], -1), "lag=-1")],
)
def test_an_undefined_autocorrelation_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        hw.autocorrelation(*arguments)


@pytest.mark.parametrize("method", [hw.batch_means, hw.mser, hw.autocorrelation])
def test_a_sample_path_or_a_table_of_runs_is_not_taken_for_a_series(method):
    queue = hw.models.Queue(horizon=500)
    with pytest.raises(ValueError, match="sample path.*by_interval"):
        method(queue.path(hw.Streams()))
    with pytest.raises(ValueError, match="ensemble_average"):
        method(hw.replicate(queue.by_interval(count=50), 3))
