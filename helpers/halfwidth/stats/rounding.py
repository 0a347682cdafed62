"""Numbers as a person would write them."""

import math
from collections.abc import Sequence


def decimals_for(precision: float) -> int:
    """The decimal places that show two significant digits of `precision`."""
    return 1 - math.floor(math.log10(float(f"{precision:.2g}")))


def rounded(value: float, decimals: int | None) -> str:
    """`value` to so many decimal places: -1 rounds to tens, None keeps twelve digits."""
    if decimals is None:
        return f"{value:z.12g}"
    value = round(value, decimals)
    if value == 0 and decimals > 9:
        return "0"
    if value and (decimals > 9 or decimals < -6):
        return f"{value:.{max(decimals + math.floor(math.log10(abs(value))), 0)}e}"
    return f"{value:z.{max(decimals, 0)}f}"


def percent(level: float) -> str:
    """A confidence level as a percentage, with no more digits than it needs."""
    return f"{100 * level:.6g}%"


def span(low: float, high: float, *more: float) -> list[str]:
    """The ends of a range, and any values within it, to three digits of the larger end."""
    largest = max(abs(low), abs(high))
    decimals = decimals_for(largest) + 1 if largest else 0
    return [rounded(value, decimals) for value in (low, high, *more)]


def in_columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """A line for each row, with the cells padded so that they stand under each other."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
