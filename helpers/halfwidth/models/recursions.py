"""Array recursions that the models share. Rows are replications and columns are customers."""

from collections.abc import Sequence
from heapq import heapreplace

import numpy as np
from numpy.typing import ArrayLike

from halfwidth.stats.samples import Floats

# From this many replications on, a NumPy step for all of them beats a Python step for each.
_ROWS_FOR_NUMPY = 20


def service_starts(arrivals: Floats, services: Floats, servers: int) -> Floats:
    """When each customer starts service, first come first served, at the first free server."""
    if servers >= arrivals.shape[1]:
        return arrivals.copy()
    if servers == 1:
        return _one_server(arrivals, services)
    if len(arrivals) >= _ROWS_FOR_NUMPY and servers <= 32:
        return _all_rows_together(arrivals, services, servers)
    return np.array([_one_row(*row, servers) for row in zip(arrivals, services, strict=True)])


def _one_server(arrivals: Floats, services: Floats) -> Floats:
    # A start is the work done before it plus the idle time so far, and the idle time is the most
    # that any arrival yet has been ahead of the work. This is Lindley's recursion, unrolled.
    work = np.zeros_like(services)
    np.cumsum(services[:, :-1], axis=1, out=work[:, 1:])
    ahead = arrivals - work
    idle = np.maximum.accumulate(ahead, axis=1)
    return arrivals + (idle - ahead)


def _one_row(arrivals: Floats, services: Floats, servers: int) -> list[float]:
    free = [0.0] * servers  # a heap of the times at which the servers come free
    starts = []
    for arrival, service in zip(arrivals.tolist(), services.tolist(), strict=True):
        start = free[0] if free[0] > arrival else arrival
        heapreplace(free, start + service)
        starts.append(start)
    return starts


def _all_rows_together(arrivals: Floats, services: Floats, servers: int) -> Floats:
    # The same arithmetic as _one_row, with the free times sorted down each column.
    free = np.zeros((servers, len(arrivals)))
    earliest, but_last, but_first, last = free[0], free[:-1], free[1:], free[-1]
    starts, services = arrivals.T.copy(), services.T.copy()
    for start, service in zip(starts, services, strict=True):
        np.maximum(start, earliest, out=start)
        departure = start + service
        but_last[:] = np.minimum(np.maximum(but_last, departure), but_first)
        np.maximum(last, departure, out=last)
    return starts.T.copy()


def line_departures(arrivals: Floats, services: Floats, places: Sequence[float]) -> Floats:
    """When each customer leaves the last of several single servers in a line.

    `services[k]` is for station k, and `places[k]` the waiting places after it. A customer who
    finds them full stays at the station, and blocks it, until there is room.
    """
    count, last = arrivals.shape[1], len(services) - 1
    work = np.ascontiguousarray(services.transpose(2, 0, 1))
    leaves = np.zeros((count + 1, *work.shape[1:]))  # row i + 1 is customer i
    for i, ready in enumerate(arrivals.T):
        for k in range(last + 1):
            ready = np.maximum(ready, leaves[i, k], out=leaves[i + 1, k])
            ready += work[i, k]
            if k < last and places[k] < i:  # room comes when that many ahead has left the next
                np.maximum(ready, leaves[i - int(places[k]), k + 1], out=ready)
    return leaves[1:, last].T.copy()


def row_sums(values: Floats, first: ArrayLike, stop: ArrayLike) -> Floats:
    """The sum of values[r, first[r]:stop[r]] for each row r; no slice may be empty.

    Masking and summing whole rows would round differently as the other rows changed the width.
    """
    offsets = np.arange(len(values)) * values.shape[1]
    edges = np.column_stack([offsets + first, offsets + stop]).ravel()
    return np.add.reduceat(values.ravel(), edges[edges < values.size])[::2]
