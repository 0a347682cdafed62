import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import halfwidth as hw
from halfwidth.models import Queue
from support import agrees, simpy_models

KINDS = [
    hw.Exponential,
    hw.Hyperexponential,
    lambda mean: hw.Normal(mean, mean / 5),
    lambda mean: hw.Uniform(0, 2 * mean),
    lambda mean: hw.Discrete([0, mean, 2 * mean]),
    hw.Constant,
]


@given(
    arrivals=st.sampled_from(KINDS),
    service=st.sampled_from(KINDS),
    servers=st.sampled_from([1, 1, 2, 3, 7, 200]),
    load=st.sampled_from([0.25, 0.9, 1.5]),
    length=st.sampled_from([{"customers": 150}, {"horizon": 150}]),
    warmup=st.sampled_from([0, 30]),
    seed=st.integers(0, 1000),
)
def test_every_customer_and_measure_matches_simpy(
    arrivals, service, servers, load, length, warmup, seed
):
    queue = Queue(arrivals(1), service(load * servers), servers, warmup=warmup, **length)
    inputs, count = hw.Streams(seed), length.get("customers", 600)
    records, measures = simpy_models.queue(
        queue.arrivals.sample(inputs["arrivals"], count),
        queue.service.sample(inputs["service"], count),
        servers,
        length.get("horizon", np.inf),
        warmup,
    )
    expected = pd.DataFrame(records)
    np.testing.assert_allclose(queue.trace(hw.Streams(seed))[expected.columns], expected, atol=1e-9)
    assert queue(hw.Streams(seed)) == pytest.approx(measures, abs=1e-9)


@pytest.mark.parametrize("servers", [1, 3])
@pytest.mark.parametrize("length", ["customers", "horizon"])
def test_a_longer_run_extends_a_shorter_one(length, servers):
    short, long = (Queue(servers=servers, **{length: n}).trace(hw.Streams(2)) for n in (50, 500))
    assert short.equals(long.iloc[: len(short)])


def test_a_run_outlasts_its_first_supply_of_arrivals():
    bursts = hw.Discrete([0.01, 1000], [0.999, 0.001])
    gaps = bursts.sample(hw.Streams()["arrivals"], 20_000)
    expected = (gaps.cumsum() < 100).sum()
    assert expected > 200
    assert len(Queue(bursts, horizon=100).trace(hw.Streams())) == expected


def test_customers_still_present_at_the_end_are_counted():
    # Arrivals at 1, 2 and 3 start at 1, 6 and 11; the run ends at 4.
    measures = Queue(hw.Constant(1), hw.Constant(5), horizon=4)(hw.Streams())
    assert measures == {
        "wait": (0 + 4 + 8) / 3,
        "response_time": 9,
        "in_queue": (2 + 1) / 4,
        "in_system": (3 + 2 + 1) / 4,
        "utilization": 3 / 4,
    }


def test_the_state_survives_the_warm_up():
    measures = Queue(hw.Constant(1), hw.Constant(5), horizon=4, warmup=3)(hw.Streams())
    assert (measures["wait"], measures["in_system"], measures["utilization"]) == (8, 3, 1)


@pytest.mark.parametrize(
    ("common", "correlation", "variance"),
    [("none", 0.01, 5.9), (["arrivals"], 0.35, 3.9), ("all", 0.9996, 0.0025)],
)
def test_one_fast_server_against_two_slow_matches_a_separate_implementation(
    common, correlation, variance
):
    fast, slow = (
        Queue(horizon=10_000),
        Queue(service=hw.Exponential(1.8), servers=2, horizon=10_000),
    )
    a, b = (runs["in_queue"] for runs in hw.replicate_pair(fast, slow, 800, common=common))
    squares = (a - b - 0.425) ** 2
    assert agrees(a - b, 0.425, truth_error=0.001)
    # The figures come from ten times as many replications.
    assert agrees(squares, variance, truth_error=squares.sem() / np.sqrt(10))
    blocks = [a[i::20].corr(b[i::20]) for i in range(20)]
    assert agrees(blocks, correlation, truth_error=max(5e-5, pd.Series(blocks).sem() / np.sqrt(10)))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"service": 1.5}, "service=1.5 is not a distribution"),
        ({"service": hw.Uniform(-1, 3)}, "negative times"),
        ({"service": hw.Normal(-1, 3)}, "negative times"),
        ({"arrivals": hw.Constant(0)}, "arrivals.*not positive"),
        ({"servers": 0}, "servers=0"),
        ({"servers": 1.5}, "servers=1.5"),
        ({"customers": 10, "horizon": 10}, "give one"),
        ({"customers": 10**12}, "limit"),
        ({"horizon": 1e12}, "limit"),
        ({"horizon": 10, "warmup": 10}, "includes the warm-up"),
        ({"horizon": 10, "warmup": -1}, "warmup=-1"),
        ({"customers": 10, "warmup": 1000}, "no customer arrived"),
        ({}, "no run length"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        hw.replicate(Queue(**settings), 2)


def test_calling_a_model_with_a_seed_explains_streams():
    with pytest.raises(ValueError, match=r"streams=1.*hw.Streams"):
        Queue(customers=5)(1)
