"""The one way in which the benchmarks time a piece of work."""

from collections.abc import Callable
from timeit import repeat


def best_seconds(work: Callable[[], object], times: int = 3) -> float:
    """The shortest of several runs, which is the one least disturbed by other programs."""
    return min(repeat(work, setup="import gc; gc.enable()", number=1, repeat=times))
