"""Simulation models whose true answers are known, so that methods can be held against them."""

from halfwidth.models.inspection import Inspection
from halfwidth.models.inventory import Inventory
from halfwidth.models.queue import Queue, bank_day

__all__ = ["Inspection", "Inventory", "Queue", "bank_day"]
