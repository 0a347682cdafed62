"""The one way in which the benchmarks time short pieces of work."""

from collections.abc import Callable
from statistics import median
from time import perf_counter


def typical_seconds(*works: Callable[[], object], rounds: int = 7) -> list[float]:
    """The median time of each. They take turns, so that a drift in speed affects all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds):
        for work, own in zip(works, times, strict=True):
            started = perf_counter()
            work()
            own.append(perf_counter() - started)
    return list(map(median, times))
