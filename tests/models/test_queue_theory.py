import numpy as np
import pytest
from scipy.linalg import expm

import halfwidth as hw
from halfwidth.models import Queue
from support import agrees

FAST = {"service": hw.Exponential(0.9)}
SLOW = {"service": hw.Exponential(1.8), "servers": 2}


@pytest.mark.parametrize(
    ("rate", "in_system", "in_queue"),
    [(0.5, 3, 2.25), (0.55, 4.7143, 3.8893), (0.6, 9, 8.1), (0.65, 39, 38.025)],
)
def test_the_booth(rate, in_system, in_queue):
    exact = Queue(hw.Exponential(1 / rate), hw.Exponential(1.5)).steady_state()
    assert [exact.in_system, exact.in_queue] == pytest.approx([in_system, in_queue], abs=5e-5)


@pytest.mark.parametrize(
    ("design", "in_queue", "in_system", "first_hundred"),
    [(FAST, 8.1, 9, 4.13418), (SLOW, 7.6737, 9.4737, 3.70002)],
)
def test_one_fast_server_and_two_slow(design, in_queue, in_system, first_hundred):
    exact = Queue(**design).steady_state()
    assert [exact.in_queue, exact.in_system] == pytest.approx([in_queue, in_system], abs=5e-5)
    assert Queue(**design, customers=100).expected().wait == pytest.approx(first_hundred, abs=5e-6)


def test_many_servers_agree_with_the_balance_equations():
    states = np.arange(6000)
    weights = np.exp(np.r_[0, np.log(490 / np.minimum(states[1:], 500)).cumsum()])
    exact = Queue(service=hw.Exponential(490), servers=500).steady_state()
    assert exact.in_system == pytest.approx(weights @ states / weights.sum())


def test_constant_service_halves_the_exponential_wait():
    assert Queue(service=hw.Constant(0.9)).steady_state().wait == pytest.approx(8.1 / 2)


@pytest.mark.parametrize(
    "design",
    [
        {"service": hw.Hyperexponential(0.6, cv=2)},
        {"service": hw.Uniform(0.2, 1.2)},
        {"service": hw.Exponential(2.8), "servers": 4},
    ],
)
def test_long_runs_reach_the_steady_state(design):
    queue = Queue(**design, horizon=5000, warmup=500)
    runs = hw.replicate(queue, 200)
    for measure, exact in queue.steady_state().items():
        assert agrees(runs[measure], exact), measure


def test_a_wide_normal_warns_and_its_exact_answer_allows_for_the_zeros():
    with pytest.warns(hw.HalfwidthWarning, match="negative 30.9% of the time"):
        queue = Queue(service=hw.Normal(0.4, 0.8), horizon=5000, warmup=200)
    runs = hw.replicate(queue, 200)
    assert agrees(runs.wait, queue.steady_state().wait)


@pytest.mark.parametrize(
    "queue",
    [
        Queue(**FAST, horizon=60),
        Queue(**SLOW, horizon=60, warmup=25),
        Queue(service=hw.Exponential(1.5), horizon=40),
        Queue(service=hw.Exponential(4), servers=3, customers=30),
        Queue(service=hw.Exponential(0.3), customers=400),
    ],
)
def test_short_runs_have_their_exact_means(queue):
    runs = hw.replicate(queue, 10_000)
    for measure, exact in queue.expected().items():
        assert agrees(runs[measure], exact), measure


def test_time_averages_agree_with_the_matrix_exponential():
    states = np.arange(100)
    rates = np.diag(np.ones(99), 1) + np.diag(np.minimum(states[1:], 2) / 1.8, -1)
    generator = np.zeros((101, 101))
    generator[:100, :100] = rates - np.diag(rates.sum(axis=1))
    generator[:100, 100] = states  # a last state that accumulates the area
    exact = Queue(**SLOW, horizon=50).expected().in_system
    assert exact == pytest.approx(expm(50 * generator)[0, 100] / 50, rel=1e-8)


@pytest.mark.parametrize("mean", [1, 1.2])
def test_an_overloaded_queue_runs_but_has_no_steady_state(mean):
    queue = Queue(service=hw.Exponential(mean), customers=100)
    assert queue(hw.Streams())["wait"] > 0
    with pytest.raises(ValueError, match="utilization would be 1.*no steady state"):
        queue.steady_state()


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (Queue(arrivals=hw.Constant(1)).steady_state, "no exact answer"),
        (Queue(service=hw.Constant(1), servers=2).steady_state, "no exact answer"),
        (Queue(service=hw.Constant(0.5), customers=5).expected, "no exact answer"),
        (Queue(customers=50, warmup=5).expected, "no exact answer"),
        (Queue().expected, "no run length"),
        (Queue(service=hw.Exponential(2), horizon=1e6).expected, "limit"),
        (Queue(service=hw.Exponential(0.998), customers=10**7).expected, "limit"),
    ],
)
def test_no_formula_is_used_beyond_its_assumptions(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()
