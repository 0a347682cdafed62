"""The (s, S) inventory system of Law and Kelton's *Simulation Modeling and Analysis*."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from halfwidth.arguments import number, whole
from halfwidth.models import inventory_theory
from halfwidth.models.recursions import row_sums
from halfwidth.models.times import arrivals_before
from halfwidth.sim.batches import BatchModel, batch_of_one, draw
from halfwidth.sim.distributions import Discrete, Exponential, Uniform
from halfwidth.sim.streams import Streams
from halfwidth.stats.samples import Floats

MAX_MONTHS = 100_000
MAX_LEVEL = 10_000


class _History(NamedTuple):
    times: Floats  # of demands and deliveries, from 0; those past the end are moved to the end
    levels: NDArray[np.int32]  # from that time on
    orders: Floats  # items ordered at the start of each month


@dataclass(frozen=True)
class Inventory(BatchModel):
    """Review the stock at the start of each month; if it is below `s`, order up to `S`.

    Customers come ten times a month on average (a Poisson process) and want 1, 2, 3 or 4 items
    with probabilities 1/6, 1/3, 1/3, 1/6. What cannot be supplied is owed, as a negative level.
    An order arrives after half a month to a month.

    The measure `cost` is the average per month; `ordering`, `holding` and `backlog` are its
    parts. The streams are "arrivals", "sizes" and "lead times". A lead time is drawn for every
    month, order or no order, so that two policies stay in step.

    Parameters
    ----------
    s, S : int
        The reorder point and the level to order up to.
    months, initial : int
        The length of the run, and the level at its start.
    order_cost, item_cost : float
        Paid for each order, and for each item in it.
    holding_cost, backlog_cost : float
        Paid per month for each item in stock, and for each item owed.

    Examples
    --------
    >>> print(round(hw.models.Inventory(s=20, S=40).expected().cost, 4))
    125.1238
    """

    s: int = 20
    S: int = 40
    _: KW_ONLY
    months: int = 120
    initial: int = 60
    order_cost: float = 32
    item_cost: float = 3
    holding_cost: float = 1
    backlog_cost: float = 5

    gaps: ClassVar[Exponential] = Exponential(mean=0.1)
    sizes: ClassVar[Discrete] = Discrete([1, 2, 3, 4], [1 / 6, 1 / 3, 1 / 3, 1 / 6])
    lead_time: ClassVar[Uniform] = Uniform(0.5, 1)

    def __post_init__(self) -> None:
        for name in ("s", "S", "initial"):
            level = whole(name, getattr(self, name), minimum=-MAX_LEVEL, limit=MAX_LEVEL)
            object.__setattr__(self, name, level)
        if self.s > self.S:
            raise ValueError(
                f"s={self.s} is above S={self.S}; the reorder point s must not exceed the "
                "level S that an order restores."
            )
        object.__setattr__(self, "months", whole("months", self.months, limit=MAX_MONTHS))
        for name in ("order_cost", "item_cost", "holding_cost", "backlog_cost"):
            number(name, getattr(self, name), minimum=0)

    def expected(self) -> "pd.Series[float]":
        """The exact mean of each measure, from the Markov chain of the level at review."""
        totals = inventory_theory.expected_totals(self)
        return pd.Series({name: float(x) for name, x in self._costs(*totals).items()})

    def trace(self, streams: Streams) -> pd.DataFrame:
        """One run: the `level` from each `time` at which it changed."""
        times, levels, _ = self._simulate(batch_of_one(streams))
        keep = (times[0] < self.months) & (np.diff(levels[0], prepend=np.inf) != 0)
        return pd.DataFrame({"time": times[0, keep], "level": levels[0, keep].astype(int)})

    @property
    def batch_size(self) -> int:
        return max(1, min(1000, 24_000 // self.months))

    def run_batch(self, batch: Sequence[Streams]) -> dict[str, Floats]:
        times, levels, orders = self._simulate(batch)
        areas = np.diff(times, axis=1)
        areas *= levels[:, :-1]
        stop = (times < self.months).sum(axis=1)
        held = row_sums(np.maximum(areas, 0), 0, stop)
        owed = 0.0 - row_sums(np.minimum(areas, 0, out=areas), 0, stop)
        return self._costs((orders > 0).sum(axis=1), orders.sum(axis=1), held, owed)

    def _costs(
        self, orders: Floats, items: Floats, held: Floats, owed: Floats
    ) -> dict[str, Floats]:
        """Monthly costs, from a run's orders, items ordered, and item-months held and owed."""
        ordering = (self.order_cost * orders + self.item_cost * items) / self.months
        holding = self.holding_cost * held / self.months
        backlog = self.backlog_cost * owed / self.months
        cost = ordering + holding + backlog
        return {"cost": cost, "ordering": ordering, "holding": holding, "backlog": backlog}

    def _simulate(self, batch: Sequence[Streams]) -> _History:
        rows, months = len(batch), self.months
        arrivals = arrivals_before(months, self.gaps, batch, "arrivals")
        np.minimum(arrivals, months, out=arrivals)
        sizes = draw(self.sizes, batch, "sizes", arrivals.shape[1])
        deliveries = np.arange(months) + draw(self.lead_time, batch, "lead times", months)

        # An order always arrives within its month, so the reviews need only monthly totals.
        cells = arrivals.astype(int)
        cells += (months + 1) * np.arange(rows)[:, None]
        demand = np.bincount(cells.ravel(), sizes.ravel(), rows * (months + 1)).reshape(rows, -1)
        orders = np.empty((rows, months))
        level = np.full(rows, float(self.initial))
        for order, taken in zip(orders.T, demand.T, strict=False):
            np.multiply(level < self.s, self.S - level, out=order)
            level += order - taken

        times = np.hstack([np.zeros((rows, 1)), deliveries, arrivals])
        changes = np.empty(times.shape, np.int32)  # whole numbers add up several times as fast
        changes[:, 0], changes[:, 1 : months + 1] = self.initial, orders
        np.negative(sizes, out=changes[:, months + 1 :], casting="unsafe")
        in_order = times.argsort(axis=1, kind="stable")
        in_order += times.shape[1] * np.arange(rows)[:, None]
        levels = changes.take(in_order).cumsum(axis=1, dtype=np.int32)
        return _History(times.take(in_order), levels, orders)
