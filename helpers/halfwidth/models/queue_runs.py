"""Simulating a batch of queue runs, and the averages taken from them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from halfwidth.models.recursions import row_sums
from halfwidth.models.starts import service_starts
from halfwidth.models.times import arrivals_before, draw_durations
from halfwidth.sim.batches import BLOCK, BatchModel, blocks, draw
from halfwidth.sim.distributions import Distribution
from halfwidth.sim.streams import Streams
from halfwidth.stats.samples import Floats

if TYPE_CHECKING:
    from halfwidth.models.queue import Queue

# Each time average counts the customers who are between two of their events.
STAYS = {
    "in_queue": ("arrival", "start"),
    "in_system": ("arrival", "departure"),
    "utilization": ("start", "departure"),
}


class Runs(NamedTuple):
    """A row per replication and a column per customer; a row's own are columns `begin:stop`.

    The first `lead` columns are for those present at time 0. The other columns only fill out
    the array: they take no time at 0, or arrive after the end.
    """

    arrival: Floats
    service: Floats
    start: Floats
    departure: Floats
    lead: int
    begin: NDArray[np.int_]
    stop: NDArray[np.int_]
    end: Floats  # the time at which each run ends


def simulate(queue: "Queue", batch: Sequence[Streams]) -> Runs:
    """Every customer's times, in each replication of the batch."""
    if queue.horizon is None:
        count = int(queue.expected_arrivals)
        arrival = draw_durations(queue.arrivals, batch, "arrivals", count)
        arrival.cumsum(axis=1, out=arrival)
    else:
        arrival = arrivals_before(queue.horizon, queue.arrivals, batch, "arrivals")
    service = draw_durations(queue.service, batch, "service", arrival.shape[1])

    present = np.full(len(batch), queue.initial)
    if isinstance(queue.initial, Distribution):
        present = draw(queue.initial, batch, "initial", 1)[:, 0].astype(int)
    lead = int(present.max())
    if lead:
        # Their own stream leaves every later customer's service as it is from an empty start.
        drawn = draw_durations(queue.service, batch, "initial service", lead)
        place = np.arange(lead) - (lead - present)[:, None]
        theirs = np.where(place >= 0, np.take_along_axis(drawn, place, axis=1), 0)
        arrival, service = np.hstack([np.zeros_like(theirs), arrival]), np.hstack([theirs, service])

    start = service_starts(arrival, service, queue.servers)
    departure = start + service
    if queue.horizon is None:
        stop, end = np.full(len(batch), arrival.shape[1]), departure.max(axis=1)
    else:
        stop, end = (arrival < queue.horizon).sum(axis=1), np.full(len(batch), queue.horizon, float)
    if (end <= queue.warmup).any():
        raise _nothing_to_measure(queue)
    return Runs(arrival, service, start, departure, lead, lead - present, stop, end)


def measures(queue: "Queue", runs: Runs) -> dict[str, Floats]:
    """The customer averages and time averages of each run."""
    first = np.maximum(runs.lead, (runs.arrival < queue.warmup).sum(axis=1))
    counted = runs.stop - first
    if (counted <= 0).any():
        raise _nothing_to_measure(queue)

    def total(each: Callable[[Any], Floats], begin: NDArray[np.int_]) -> Floats:
        if queue.expected_arrivals <= BLOCK / 4:
            return row_sums(each(...), begin, runs.stop)
        parts = (blocks(begin[row], stop) for row, stop in enumerate(runs.stop))
        return np.array([sum(each((row, k)).sum() for k in own) for row, own in enumerate(parts)])

    def in_window(joined: Floats, left: Floats) -> Callable[[Any], Floats]:
        # Each customer adds to a time average the part of its stay that falls in the window.
        window = queue.warmup, queue.horizon
        return lambda k: left[k].clip(*window) - joined[k].clip(*window)

    wait = total(lambda k: runs.start[k] - runs.arrival[k], first) / counted
    service = total(lambda k: runs.service[k], first) / counted
    in_queue = total(in_window(runs.arrival, runs.start), runs.begin) / (runs.end - queue.warmup)
    busy = total(in_window(runs.start, runs.departure), runs.begin) / (runs.end - queue.warmup)
    return {
        "wait": wait,
        "response_time": wait + service,
        "in_queue": in_queue,
        "in_system": in_queue + busy,
        "utilization": busy / queue.servers,
    }


@dataclass(frozen=True)
class ByInterval(BatchModel):
    """A model whose measures are one time average in each of `count` equal intervals."""

    queue: "Queue"
    count: int
    measure: str

    @property
    def labels(self) -> list[Any]:
        """The time at which each interval ends; its number, if the run ends by customers."""
        if self.queue.horizon is None:
            return list(range(1, self.count + 1))
        ends = np.linspace(self.queue.warmup, self.queue.horizon, self.count + 1)[1:]
        return [int(end) if end.is_integer() else end for end in ends.round(10).tolist()]

    @property
    def batch_size(self) -> int:
        # Each column has a cost per batch, so many columns call for more rows.
        rows = max(
            self.queue.batch_size, int(100 * self.count / (self.queue.expected_arrivals + 1))
        )
        return max(1, min(rows, 2_000_000 // self.count))

    def run_batch(self, batch: Sequence[Streams]) -> dict[str, Floats]:
        return dict(zip(self.labels, self.averages(batch).T, strict=True))

    def averages(self, batch: Sequence[Streams]) -> Floats:
        """A row for each replication, and a column for each interval."""
        runs = simulate(self.queue, batch)
        joined, left = (self._passed(getattr(runs, event), runs) for event in STAYS[self.measure])
        # Whole customers and fractions are kept apart, so that rounding cannot build up.
        averages = (joined[0] - left[0]) - (joined[1] - left[1])
        scale = self.queue.servers if self.measure == "utilization" else 1
        return np.maximum(averages, 0) / scale

    def _passed(self, times: Floats, runs: Runs) -> tuple[Floats, Floats]:
        """How many of `times` fall before each interval's end, and how late in it they fall."""
        rows, width = len(times), self.count + 1
        length = (runs.end[:, None] - self.queue.warmup) / self.count
        position = np.clip((times - self.queue.warmup) / length, 0, self.count)
        whole = position.astype(int)
        cells = (whole + width * np.arange(rows)[:, None]).ravel()
        counts = np.bincount(cells, minlength=rows * width).reshape(rows, width)
        late = np.bincount(cells, (position - whole).ravel(), rows * width).reshape(rows, width)
        return counts.cumsum(axis=1, dtype=float)[:, :-1], late[:, :-1].astype(float)


def _nothing_to_measure(queue: "Queue") -> ValueError:
    return ValueError(
        f"no customer arrived between warmup={queue.warmup} (a time) and the end of the "
        "run, so there is no mean wait; make the run longer or the warm-up shorter."
    )
