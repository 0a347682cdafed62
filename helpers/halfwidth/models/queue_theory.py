"""Exact answers for queues with Poisson arrivals."""

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from halfwidth.models.times import duration_moments
from halfwidth.sim.distributions import Exponential
from halfwidth.stats.samples import Floats

if TYPE_CHECKING:
    from halfwidth.models.queue import Queue

MAX_STATES = 20_000
MAX_UPDATES = 10**9  # states × customers


def steady_state(queue: "Queue") -> "pd.Series[float]":
    """Erlang's formula for M/M/c, or Pollaczek and Khinchine's for M/G/1; Little's law after."""
    if queue.load >= 1 - 1e-12:
        raise ValueError(
            f"the utilization would be {queue.load:.4g}, and at 1 or more the line grows for ever, "
            "so there is no steady state; add servers or speed them up. You can still simulate it."
        )
    rate, load, servers = 1 / queue.arrivals.mean, queue.load, queue.servers
    service, service_squared = duration_moments(queue.service)
    if isinstance(queue.arrivals, Exponential) and servers == 1:
        wait = rate * service_squared / (2 * (1 - load))
    else:
        _require_markovian(queue, "; with one server, any service distribution will do")
        blocked = 1.0  # Erlang B, by the recursion that cannot overflow
        for k in range(1, servers + 1):
            blocked = rate * service * blocked / (k + rate * service * blocked)
        must_wait = blocked / (1 - load * (1 - blocked))
        wait = must_wait * service / (servers * (1 - load))
    return pd.Series(
        {
            "wait": wait,
            "response_time": wait + service,
            "in_queue": rate * wait,
            "in_system": rate * (wait + service),
            "utilization": load,
        }
    )


def expected(queue: "Queue") -> "pd.Series[float]":
    """The exact means of one finite run of an M/M/c queue."""
    _require_markovian(queue)
    if queue.horizon is not None:
        before, whole_run = _time_in_states(queue, np.array([queue.warmup, queue.horizon]))
        shares = (whole_run - before) / (queue.horizon - queue.warmup)
        states = np.arange(len(shares))
        in_system, busy = shares @ states, shares @ np.minimum(states, queue.servers)
        in_queue = shares @ np.maximum(states - queue.servers, 0)
        return pd.Series(
            {"in_queue": in_queue, "in_system": in_system, "utilization": busy / queue.servers}
        )
    if queue.warmup:
        raise ValueError(
            f"no exact answer is known for warmup={queue.warmup} in a run that ends by customers; "
            "use horizon=, or steady_state()."
        )
    wait = _mean_wait_of_first(queue, queue.customers or 0)
    return pd.Series({"wait": wait, "response_time": wait + queue.service.mean})


def _require_markovian(queue: "Queue", remark: str = "") -> None:
    if not (isinstance(queue.arrivals, Exponential) and isinstance(queue.service, Exponential)):
        raise ValueError(
            f"no exact answer is known for arrivals={queue.arrivals} and service={queue.service}; "
            f"both must be Exponential{remark}."
        )


def _departure_rates(queue: "Queue", arrivals: float) -> Floats:
    """The rate of departures with 0, 1, 2, … present, as far as the run can plausibly go."""
    states = arrivals + 8 * math.sqrt(arrivals) + 30
    if 0 < queue.load < 1:  # past the servers, each state is `load` times as likely as the last
        states = min(states, queue.servers + 1 + math.log(1e-13) / math.log(queue.load))
    if states > MAX_STATES:
        raise ValueError(
            f"the exact answer needs {states:,.0f} states, past the limit of {MAX_STATES:,}; "
            "shorten the run or lower the load."
        )
    return np.minimum(np.arange(math.ceil(states) + 1), queue.servers) / queue.service.mean


def _time_in_states(queue: "Queue", times: Floats) -> Floats:
    """Expected time spent with n present (columns) up to each of `times` (rows).

    The time y obeys y' = p(0) + y Q: Kolmogorov's forward equations, integrated once.
    """
    from scipy.integrate import odeint

    rate = 1 / queue.arrivals.mean
    down = _departure_rates(queue, rate * times.max())

    def probabilities(y: Floats, _: float) -> Floats:
        flow = rate * y[:-1] - down[1:] * y[1:]  # net, from n to n + 1
        return -np.diff(flow, prepend=1, append=0)

    spent: Floats = odeint(
        probabilities,
        np.zeros(len(down)),
        np.r_[0, times],
        ml=1,
        mu=1,
        rtol=1e-11,
        atol=1e-13 * times.max(),
        mxstep=1_000_000,
    )
    return spent[1:]


def _mean_wait_of_first(queue: "Queue", customers: int) -> float:
    """Follow the distribution of the number that each arrival finds (Kelton and Law, 1985)."""
    from scipy.linalg import solve_banded

    rate = 1 / queue.arrivals.mean
    down = _departure_rates(queue, customers)
    settled_by = 30 / (1 - math.sqrt(queue.load)) ** 2 if queue.load < 1 else math.inf
    if min(customers, settled_by) * len(down) > MAX_UPDATES:
        raise ValueError(
            f"customers={customers} at a load of {queue.load:.4g} is past the limit of the exact "
            "calculation; use fewer customers, or steady_state()."
        )
    leave_first = down / (rate + down)
    # With n present, the next event is a departure or else the arrival that finds those n.
    bands = np.array([-leave_first, np.ones(len(down))])
    ahead = np.maximum(np.arange(len(down)) - queue.servers + 1, 0)
    waits = ahead * queue.service.mean / queue.servers
    found = np.zeros(len(down))
    found[0] = 1
    total = 0.0
    for done in range(1, customers + 1):
        wait = float(found @ waits)
        total += wait
        after = (1 - leave_first) * solve_banded((0, 1), bands, np.r_[0, found[:-1]])
        after[-2] += after[-1]  # the last state is a cut-off, and must not leak
        after[-1] = 0
        if np.abs(after - found).sum() < 1e-14:  # settled: the rest wait the same
            return (total + wait * (customers - done)) / customers
        found = after
    return total / customers
