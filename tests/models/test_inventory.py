import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import halfwidth as hw
from halfwidth.models import Inventory
from support import agrees, simpy_models


@given(
    s=st.integers(-10, 70),
    extra=st.integers(0, 80),
    months=st.sampled_from([1, 12, 120]),
    initial=st.sampled_from([60, 20, -5]),
    seed=st.integers(0, 1000),
)
def test_every_event_and_cost_matches_simpy(s, extra, months, initial, seed):
    inputs = hw.Streams(seed)
    path, costs = simpy_models.inventory(
        hw.Exponential(0.1).sample(inputs["arrivals"], 2000),
        hw.Discrete([1, 2, 3, 4], [1 / 6, 1 / 3, 1 / 3, 1 / 6]).sample(inputs["sizes"], 2000),
        hw.Uniform(0.5, 1).sample(inputs["lead times"], months),
        *(s, s + extra, months, initial),
    )
    model = Inventory(s, s + extra, months=months, initial=initial)
    np.testing.assert_allclose(model.trace(hw.Streams(seed)), path, atol=1e-9)
    assert model(hw.Streams(seed)) == pytest.approx(costs)


@pytest.mark.parametrize(
    ("s", "S", "cost"),
    [
        (20, 40, 125.1238),
        (20, 80, 121.3456),
        (40, 60, 125.7694),
        (40, 100, 131.5445),
        (60, 100, 144.1948),
    ],
)
def test_exact_costs_of_law_and_keltons_policies(s, S, cost):
    assert Inventory(s=s, S=S).expected().cost == pytest.approx(cost, abs=5e-5)


@pytest.mark.parametrize(
    "model",
    [
        Inventory(20, 40),
        Inventory(0, 0, months=6, initial=-20, order_cost=5, item_cost=1, backlog_cost=2),
        Inventory(10, 30, months=9, initial=150, holding_cost=3),
    ],
)
def test_simulated_costs_have_their_exact_means(model):
    runs = hw.replicate(model, 2000)
    for part, exact in model.expected().items():
        assert agrees(runs[part], exact), part


def test_a_longer_run_extends_a_shorter_one():
    short, long = (Inventory(months=months).trace(hw.Streams(1)) for months in (12, 120))
    assert short.equals(long.iloc[: len(short)])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"s": 40, "S": 20}, "s=40 is above S=20"),
        ({"s": 2.5}, "s=2.5"),
        ({"months": 0}, "months=0"),
        ({"months": 10**9}, "limit"),
        ({"holding_cost": -1}, "holding_cost=-1"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        Inventory(**settings)
