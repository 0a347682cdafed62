"""Array recursions that the models share. Rows are replications and columns are customers."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from halfwidth.stats.samples import Floats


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
