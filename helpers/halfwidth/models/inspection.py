"""The vehicle inspection station of Banks, Carson, Nelson and Nicol."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, TypeVar

import numpy as np
import pandas as pd

from halfwidth.arguments import choice, number, positive, shown, whole
from halfwidth.models import inspection_events
from halfwidth.models.recursions import line_departures, row_sums
from halfwidth.models.starts import service_starts
from halfwidth.models.times import arrivals_before
from halfwidth.sim.batches import BatchModel, batch_of_one, draw
from halfwidth.sim.distributions import Exponential, Normal
from halfwidth.sim.streams import Streams
from halfwidth.stats.samples import Floats

MAX_HOURS = 10_000

_Times = TypeVar("_Times", float, Floats)


@dataclass(frozen=True)
class Inspection(BatchModel):
    """Every vehicle has its brakes, headlights and steering checked, in that order.

    Vehicles come at 9.5 an hour (a Poisson process) to a station that opens empty. The checks
    take normal times with means 6.5, 6.0 and 5.5 minutes and standard deviation 0.5. The measure
    `response_time` is the mean stay of those who arrive while it is open, followed to the end.

    Parameters
    ----------
    layout : {"parallel", "series"}
        Three stalls that each do all three checks; or three specialists in a line, whose mean
        times are 10% lower.
    buffers : (int, int)
        In series, the waiting places after the first and second specialist; None or math.inf
        for unlimited. A finished vehicle with no room ahead blocks its specialist.
    sampling : {"at arrival", "per purpose", "one stream"}
        When numbers are drawn. A vehicle gets all its times as it arrives; or each as that check
        starts, from the stream for that check; or everything comes from the stream "shared", in
        the order of events. Each is a correct model. They differ in how well two layouts stay in
        step.
    coupling : {"variate", "shift"}
        A specialist's time reuses the standard normal variate; or it is the ordinary time less a
        tenth of the ordinary mean. The two are the same unless `specialist_sd` is changed.
    specialist_sd : float
    hours : float

    Examples
    --------
    >>> a, b = hw.replicate_pair(hw.models.Inspection(), hw.models.Inspection("series"), 50)
    >>> bool(a.response_time.corr(b.response_time) > 0.99)
    True
    """

    layout: str = "parallel"
    buffers: tuple[float | None, float | None] = (0, 0)
    _: KW_ONLY
    sampling: str = "at arrival"
    coupling: str = "variate"
    specialist_sd: float = 0.5
    hours: float = 16

    gaps: ClassVar[Exponential] = Exponential(mean=60 / 9.5)
    checks: ClassVar[tuple[str, ...]] = ("brake", "headlight", "steering")
    means: ClassVar[tuple[float, ...]] = (6.5, 6.0, 5.5)
    sd: ClassVar[float] = 0.5

    def __post_init__(self) -> None:
        choice("layout", self.layout, ("parallel", "series"))
        choice("sampling", self.sampling, ("at arrival", "per purpose", "one stream"))
        choice("coupling", self.coupling, ("variate", "shift"))
        whole("hours", math.ceil(positive("hours", self.hours)), limit=MAX_HOURS)
        if (
            number("specialist_sd", self.specialist_sd, minimum=0) != self.sd
            and self.coupling == "shift"
        ):
            raise ValueError(
                f"specialist_sd={self.specialist_sd} cannot be had with coupling='shift', which "
                f"keeps the standard deviation at {self.sd}; use coupling='variate'."
            )
        if not isinstance(self.buffers, tuple | list) or len(self.buffers) != 2:
            raise ValueError(
                f"buffers={shown(self.buffers)} is not two sizes; give two, as (0, 1)."
            )
        object.__setattr__(self, "buffers", tuple(self.buffers))
        if any(self.places) and self.layout == "parallel":
            raise ValueError(
                f"buffers={self.buffers} has no meaning for parallel stalls; add layout='series'."
            )

    @property
    def places(self) -> list[float]:
        """The waiting places as numbers, with infinity for unlimited."""
        unlimited = (None, math.inf)
        return [
            math.inf if b in unlimited else whole("buffers", b, minimum=0) for b in self.buffers
        ]

    def check_time(self, check: int, variate: _Times) -> _Times:
        """The time that check 0, 1 or 2 takes, given a standard normal variate."""
        mean = self.means[check]
        if self.layout == "parallel":
            time = mean + self.sd * variate
        elif self.coupling == "shift":
            time = (mean + self.sd * variate) - mean / 10
        else:
            time = 0.9 * mean + self.specialist_sd * variate
        return time * (time > 0)

    def trace(self, streams: Streams) -> pd.DataFrame:
        """One run, vehicle by vehicle."""
        arrival, services, departure = self._simulate(batch_of_one(streams))
        columns = {"arrival": arrival[0], **dict(zip(self.checks, services[:, 0], strict=True))}
        columns |= {"departure": departure[0], "response_time": departure[0] - arrival[0]}
        table = pd.DataFrame(columns, pd.RangeIndex(1, arrival.shape[1] + 1, name="vehicle"))
        return table[table["arrival"] < 60 * self.hours]

    @property
    def batch_size(self) -> int:
        return max(1, min(1000, int(16_000 / self.hours))) if self.sampling == "at arrival" else 1

    def run_batch(self, batch: Sequence[Streams]) -> dict[str, Floats]:
        if self.sampling != "at arrival" and len(batch) > 1:
            return {"response_time": np.array([self(each)["response_time"] for each in batch])}
        arrival, _, departure = self._simulate(batch)
        vehicles = (arrival < 60 * self.hours).sum(axis=1)
        if not vehicles.all():
            raise ValueError(f"no vehicle came in hours={self.hours}; stay open for longer.")
        return {"response_time": row_sums(departure - arrival, 0, vehicles) / vehicles}

    def _simulate(self, batch: Sequence[Streams]) -> tuple[Floats, Floats, Floats]:
        """Arrival times, the times of each check, and departure times."""
        if self.sampling != "at arrival":
            return inspection_events.simulate(self, batch[0])

        def labelled(purpose: str) -> list[Streams]:
            return [streams.label(purpose, "vehicle {}") for streams in batch]

        arrival = arrivals_before(
            60 * self.hours, self.gaps, labelled(inspection_events.GAP), "arrivals"
        )
        services = np.empty((3, *arrival.shape))
        for k, check in enumerate(self.checks):
            variates = draw(Normal(0, 1), labelled(f"{check} time"), check, arrival.shape[1])
            services[k] = self.check_time(k, variates)
        if self.layout == "series":
            return arrival, services, line_departures(arrival, services, self.places)
        total = services[0] + services[1] + services[2]
        return arrival, services, service_starts(arrival, total, 3) + total
