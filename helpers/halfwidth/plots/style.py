"""The course's one look: Okabe and Ito's colour-blind-safe palette, a colour for each role.

Colour never works alone: each role also has a marker or a line style of its own.
"""

from typing import Any, NamedTuple

A = "#0072B2"
B = "#E69F00"
DIFFERENCE = "#009E73"
MISS = "#D55E00"
NEUTRAL = "#767676"
BAND = "#E4E4E4"

TRUTH: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.6, "zorder": 4}
ZERO: dict[str, Any] = {"color": NEUTRAL, "linewidth": 1.2, "zorder": 1}
CHOSEN: dict[str, Any] = {"color": BAND, "linewidth": 14, "zorder": 0}  # where a slider stands

TEXT_SIZE = 13
SMALL_TEXT_SIZE = 12
DPI = 96


class Look(NamedTuple):
    color: str
    marker: str
    linestyle: Any


_SYSTEMS = (
    Look(A, "o", "-"),
    Look(B, "s", (0, (5, 1.2))),
    Look("#CC79A7", "^", (0, (4, 1, 1, 1))),
    Look("#56B4E9", "v", (0, (1.2, 1))),
    Look(NEUTRAL, "P", (0, (4, 1, 1, 1, 1, 1))),
)


def look(position: int) -> Look:
    """The look of the first, second, … system in a plot."""
    return _SYSTEMS[position % len(_SYSTEMS)]
