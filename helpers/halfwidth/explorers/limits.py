"""Axis limits that hold still while a slider moves, so that the eye sees the data change."""

import math


def round_up(value: float) -> float:
    """The next of 1, 2, 5, 10, 20, … (or 0.5, 0.2, …) that is at least `value`."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= value)


def replication_limits(replications: int, least: int = 20) -> tuple[float, float]:
    """Limits for an axis that counts replications."""
    return 0, 1.04 * round_up(max(replications, least))


def limits_around(centre: float, reach: float, *values: float) -> tuple[float, float]:
    """centre ± reach, with the reach doubled until all `values` are inside."""
    while any(abs(value - centre) >= reach for value in values):
        reach *= 2
    return centre - reach, centre + reach
