"""Results in, matplotlib axes out. Nothing here simulates.

Every function draws on `ax` if given one, and otherwise on a new figure.
"""

from halfwidth.plots.confidence import (
    coverages,
    intervals,
    many_intervals,
    running_interval,
)
from halfwidth.plots.distributions import histogram, t_and_normal
from halfwidth.plots.figures import panels
from halfwidth.plots.runs import by_replication, differences, lines, scatter

__all__ = [
    "by_replication",
    "coverages",
    "differences",
    "histogram",
    "intervals",
    "lines",
    "many_intervals",
    "panels",
    "running_interval",
    "scatter",
    "t_and_normal",
]
