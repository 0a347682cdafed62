"""The same work on halfwidth, SimPy and Ciw, in one process, random numbers included.

It fails unless the answers agree within four standard errors. `--without-ciw` saves most of its
three minutes.
"""

import sys
from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

import halfwidth as hw
import rivals
from timing import typical_seconds

Rival = Callable[[int], float]


class Work(NamedTuple):
    name: str
    goal: int
    model: Any
    measure: str
    replications: int
    simpy: Rival
    ciw: Rival | None


def queue(servers: int, replications: int, customers: int, goal: int, load: float = 0.9) -> Work:
    settings: Any = {"servers": servers, "service": load * servers, "customers": customers}
    model = hw.models.Queue(hw.Exponential(1), hw.Exponential(load * servers), servers, customers)
    name = f"M/M/{servers}, {replications} × {customers:,}"
    simpy, ciw = (partial(each, **settings) for each in (rivals.simpy_queue, rivals.ciw_queue))
    return Work(name, goal, model, "wait", replications, simpy, ciw)


def inspection(layout: str) -> Work:
    simpy, ciw = (
        partial(f, layout=layout) for f in (rivals.simpy_inspection, rivals.ciw_inspection)
    )
    model = hw.models.Inspection(layout)
    return Work(f"inspection, {layout}, 1,000", 100, model, "response_time", 1000, simpy, ciw)


WORK = [
    queue(1, 10, 60_000, goal=200),
    queue(2, 10, 60_000, goal=50),
    queue(2, 100, 10_000, goal=150),
    inspection("parallel"),
    inspection("series"),
    Work(
        "inventory, 1,000", 100, hw.models.Inventory(), "cost", 1000, rivals.simpy_inventory, None
    ),
]


def rival_seconds(rival: Rival, work: Work, ours: Any) -> float:
    started = perf_counter()
    theirs = [rival(seed) for seed in range(work.replications)]
    seconds = perf_counter() - started
    gap = hw.welch_interval(ours, theirs)
    if abs(gap.estimate) > 4 * gap.standard_error:
        sys.exit(f"{work.name}: the answers differ by {gap.plus_minus}")
    return seconds


def main() -> None:
    print(f"{'work':30} {'answer':>15} {'ms':>6}  SimPy s  ratio  goal Ciw ratio")
    for work in WORK:
        run = partial(hw.replicate, work.model, work.replications, seed=1)
        ours, (before,) = run()[work.measure], typical_seconds(run)
        simpy = rival_seconds(work.simpy, work, ours)
        seconds = (before + typical_seconds(run)[0]) / 2  # on both sides of SimPy's long turn
        line = f"{work.name:30} {hw.mean_interval(ours).plus_minus:>15} {1000 * seconds:6.1f}"
        line += f" {simpy:8.2f} {simpy / seconds:5.0f}× {work.goal:4}×"
        if work.ciw and "--without-ciw" not in sys.argv:
            line += f" {rival_seconds(work.ciw, work, ours) / seconds:8.0f}×"
        print(line, flush=True)


if __name__ == "__main__":
    main()
