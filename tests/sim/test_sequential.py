import numpy as np
import pytest
from scipy.special import ndtr

import halfwidth as hw
from support import ERRORS

LUCKY = [100, 101, 99, 100, 140] + [100] * 7
YEAR = hw.models.Inventory(months=12)


def test_it_sees_through_a_lucky_start_and_runs_nothing_spare():
    # A thirteenth replication would be an IndexError.
    study = hw.replicate_until(
        lambda s: LUCKY[s.replication - 1], relative=0.1, minimum=3, corrected=False
    )
    assert (study.met, study.reached_at, study.results.tolist()) == (True, 9, LUCKY)
    assert study.interval == hw.mean_interval(LUCKY)


@pytest.mark.parametrize("model", [YEAR, lambda streams: YEAR(streams)])
def test_it_gives_the_replications_of_replicate(model):
    costs = hw.replicate(YEAR, 400, seed=5)["cost"]
    study = hw.replicate_until(model, half_width=2, measure="cost", seed=5)
    assert study.reached_at == hw.precision_reached(costs, half_width=2, corrected=True)
    plain = hw.mean_interval(study.results).half_width
    assert study.interval.half_width == pytest.approx(plain * (1 + 3 / len(study.results)) ** 0.5)
    assert study.results.equals(costs.iloc[: study.reached_at + 3])
    assert study.interval.half_width <= 2


def test_a_difference_runs_on_common_numbers():
    other = hw.models.Inventory(20, 80, months=12)
    study = hw.replicate_until(
        YEAR, half_width=2, measure="cost", minus=other, seed=5, corrected=False
    )
    a, b = hw.replicate_pair(YEAR, other, len(study.results), seed=5)
    assert study.interval == hw.paired_interval(a.cost, b.cost)


def test_the_cap_is_kept_and_reported():
    with pytest.warns(hw.HalfwidthWarning, match="cap of 57 replications before ±0.01 held"):
        study = hw.replicate_until(YEAR, half_width=0.01, measure="cost", maximum=57)
    assert (study.met, study.reached_at, len(study.results)) == (False, None, 57)
    assert "cap of 57" in str(study)


def test_a_relative_target_around_zero_is_explained_at_the_cap():
    with pytest.warns(hw.HalfwidthWarning, match="mean may be zero"):
        hw.replicate_until(lambda s: (-1) ** s.replication, relative=0.1, maximum=30)


def test_a_rare_event_that_has_not_yet_happened_gets_a_warning():
    with pytest.warns(hw.HalfwidthWarning, match="all 13 results were the same"):
        hw.replicate_until(lambda s: s.replication == 1000, relative=0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "measure=None.*'cost', 'ordering'"),
        ({"measure": "costs"}, "Did you mean 'cost'"),
        ({"measure": "cost", "maximum": 5}, "maximum=5.*at least 13"),
        ({"measure": "cost", "minimum": 1}, "minimum=1"),
        ({"measure": "cost", "look_ahead": -1}, "look_ahead=-1"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        hw.replicate_until(YEAR, half_width=1, **options)


def test_a_measure_may_be_named_by_a_number():
    model = hw.models.Queue(horizon=20).by_interval(length=10)
    assert hw.replicate_until(model, half_width=5, measure=10).met
    with pytest.raises(ValueError, match="measure=15.*10, 20"):
        hw.replicate_until(model, half_width=5, measure=15)


@pytest.mark.parametrize("corrected", [False, True])
def test_the_correction_restores_the_coverage_that_stopping_costs(corrected):
    # A normal mean is independent of the variances so far, so the chance that an interval covers
    # follows from its width and size. Averaging those chances is far sharper than counting hits.
    chances = []
    for x in np.random.default_rng(1).normal(size=(2500, 100)):
        n = hw.precision_reached(x, 0.42, corrected=corrected) + 3
        reach = hw.mean_interval(x[:n]).half_width * (1 + corrected * 3 / n) ** 0.5
        chances.append(2 * ndtr(reach * n**0.5) - 1)
    measured = hw.Summary.of(chances)
    assert (measured.mean + ERRORS * measured.standard_error > 0.95) == corrected
