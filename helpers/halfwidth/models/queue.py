"""A first-come-first-served queue with any number of servers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from halfwidth.arguments import number, positive, whole
from halfwidth.models import queue_theory
from halfwidth.models.recursions import row_sums, service_starts
from halfwidth.models.times import (
    MAX_ARRIVALS,
    arrivals_before,
    check_durations,
    draw_durations,
    duration_moments,
)
from halfwidth.sim.batches import BatchModel, batch_of_one
from halfwidth.sim.distributions import Distribution, Exponential
from halfwidth.sim.streams import Streams
from halfwidth.stats.samples import Floats


class _Customers(NamedTuple):
    arrival: Floats
    service: Floats
    start: Floats
    departure: Floats


@dataclass(frozen=True)
class Queue(BatchModel):
    """One line in front of identical servers. It starts empty, at time 0.

    Parameters
    ----------
    arrivals : Distribution
        The gaps between arrivals, drawn from the stream "arrivals".
    service : Distribution
        The service times, drawn from the stream "service", one per customer in arrival order.
    servers : int
    customers : int
        The run ends when this many have arrived and left. At most ten million.
    horizon : float
        Or: the run ends at this time. Give one of the two in order to simulate.
    warmup : float
        A time, in either case. Measuring starts then; the run's length includes it.

    Notes
    -----
    `wait` and `response_time` (wait plus service) are averages over the customers who arrive
    after the warm-up, each followed until it leaves. `in_queue`, `in_system` and `utilization`
    (the share of servers busy) are averages over time, from the warm-up to the end of the run.

    Examples
    --------
    >>> queue = hw.models.Queue(hw.Constant(2), hw.Constant(3), customers=3)
    >>> queue(hw.Streams())["wait"]  # the three wait 0, 1 and 2
    1.0
    """

    arrivals: Distribution = Exponential(mean=1)  # noqa: RUF009 (it is frozen)
    service: Distribution = Exponential(mean=0.9)  # noqa: RUF009
    servers: int = 1
    customers: int | None = None
    horizon: float | None = None
    warmup: float = 0

    def __post_init__(self) -> None:
        check_durations("arrivals", self.arrivals)
        check_durations("service", self.service)
        positive("the mean of arrivals", self.arrivals.mean)
        object.__setattr__(self, "servers", whole("servers", self.servers, limit=100_000))
        number("warmup", self.warmup, minimum=0)
        if self.customers is not None and self.horizon is not None:
            raise ValueError(
                f"customers={self.customers} and horizon={self.horizon} both end the run; give one."
            )
        if self.customers is not None:
            customers = whole("customers", self.customers, limit=MAX_ARRIVALS)
            object.__setattr__(self, "customers", customers)
        if self.horizon is not None:
            if positive("horizon", self.horizon) <= self.warmup:
                raise ValueError(
                    f"warmup={self.warmup} leaves nothing of horizon={self.horizon} to measure; "
                    "the horizon includes the warm-up, so make it longer."
                )
            if self._expected_customers > MAX_ARRIVALS:
                raise ValueError(
                    f"horizon={self.horizon} means about {self._expected_customers:.3g} customers "
                    f"a run, past the limit of {MAX_ARRIVALS:,}; use more, shorter runs."
                )

    @property
    def load(self) -> float:
        """The work that arrives per unit of time and per server: ρ. Below 1 the queue settles."""
        work, gap = duration_moments(self.service)[0], duration_moments(self.arrivals)[0]
        return work / (gap * self.servers)

    def steady_state(self) -> "pd.Series[float]":
        """The exact long-run value of each measure, for M/M/c and M/G/1 queues.

        Examples
        --------
        >>> print(round(hw.models.Queue(service=hw.Exponential(mean=0.9)).steady_state().wait, 2))
        8.1
        """
        return queue_theory.steady_state(self)

    def expected(self) -> "pd.Series[float]":
        """The exact mean of what a run of this very length reports, start-up included (M/M/c).

        By `horizon` that is known for the time averages; by `customers`, without a warm-up,
        for the customer averages.

        Examples
        --------
        >>> print(round(hw.models.Queue(customers=100).expected().wait, 5))
        4.13418
        """
        self._require_length()
        return queue_theory.expected(self)

    def trace(self, streams: Streams) -> pd.DataFrame:
        """One run, customer by customer (those of the warm-up too)."""
        run = self._simulate(batch_of_one(streams))
        table = pd.DataFrame({name: times[0] for name, times in run._asdict().items()})
        table["wait"] = table["start"] - table["arrival"]
        table.index = pd.RangeIndex(1, len(table) + 1, name="customer")
        return table if self.horizon is None else table[table["arrival"] < self.horizon]

    @property
    def batch_size(self) -> int:
        # One server is quickest on arrays that fit the cache; several, on many rows at once.
        cells = 60_000 if self.servers == 1 else 2_000_000
        return max(1, min(2000, int(cells / (self._expected_customers + 10))))

    def run_batch(self, batch: Sequence[Streams]) -> dict[str, Floats]:
        run = self._simulate(batch)
        end = run.departure.max(axis=1) if self.horizon is None else np.array([self.horizon])
        first = (run.arrival < self.warmup).sum(axis=1)
        stop = (run.arrival < (self.horizon or np.inf)).sum(axis=1)
        if (stop <= first).any() or (end <= self.warmup).any():
            raise ValueError(
                f"no customer arrived between warmup={self.warmup} (a time) and the end of the "
                "run, so there is no mean wait; make the run longer or the warm-up shorter."
            )
        wait = row_sums(run.start - run.arrival, first, stop) / (stop - first)
        service = row_sums(run.service, first, stop) / (stop - first)
        # Each customer adds to a time average the part of its stay that falls in the window.
        arrival, start, departure = (
            np.clip(times, self.warmup, self.horizon)
            for times in (run.arrival, run.start, run.departure)
        )
        in_queue = row_sums(start - arrival, 0, stop) / (end - self.warmup)
        busy = row_sums(departure - start, 0, stop) / (end - self.warmup)
        return {
            "wait": wait,
            "response_time": wait + service,
            "in_queue": in_queue,
            "in_system": in_queue + busy,
            "utilization": busy / self.servers,
        }

    @property
    def _expected_customers(self) -> float:
        self._require_length()
        return self.customers or (self.horizon or 0) / self.arrivals.mean

    def _require_length(self) -> None:
        if self.customers is None and self.horizon is None:
            raise ValueError(
                "this Queue has no run length; give it customers=1000 or horizon=480, say."
            )

    def _simulate(self, batch: Sequence[Streams]) -> _Customers:
        if self.horizon is None:
            count = int(self._expected_customers)
            arrival = draw_durations(self.arrivals, batch, "arrivals", count).cumsum(axis=1)
        else:
            arrival = arrivals_before(self.horizon, self.arrivals, batch, "arrivals")
        service = draw_durations(self.service, batch, "service", arrival.shape[1])
        start = service_starts(arrival, service, self.servers)
        return _Customers(arrival, service, start, start + service)
