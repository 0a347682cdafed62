"""The park's entry booth, which several explorers share."""

from halfwidth.models import Queue
from halfwidth.sim.distributions import Exponential


def booth(load: float, minutes: float, initial: int = 0) -> Queue:
    """One server with mean service 1.5 minutes, and the arrivals that give this load."""
    return Queue(Exponential(1.5 / load), Exponential(1.5), horizon=minutes, initial=initial)
