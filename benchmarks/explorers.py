"""Slider to picture, for every control of every explorer.

Each control is moved a step at a time from its default. "anew" is the same drawing done the way
`ipywidgets.interact` would do it, on a new figure each time.
"""

import gc
import io
from statistics import median
from time import perf_counter
from typing import Any

from halfwidth import explorers
from halfwidth.explorers.screen import Screen


def nearby(control: Any) -> list[Any]:
    """Up to five values next to the control's own."""
    if isinstance(control.value, bool):
        return [not control.value]
    if hasattr(control, "options"):
        values = [each[1] if isinstance(each, tuple) else each for each in control.options]
        return (values[control.index + 1 :] or values[: control.index][::-1])[:5]
    step = control.step if control.value + 5 * control.step <= control.max else -control.step
    return [control.value + k * step for k in range(1, 6)]


def move(control: Any, value: Any) -> float:
    started = perf_counter()
    control.value = value
    return perf_counter() - started


def anew(explorer: Any) -> float:
    started = perf_counter()
    widths = explorer.axes[0].get_gridspec().get_width_ratios()
    screen = Screen(widths, explorer.figure.get_figheight())
    kept, explorer.axes = explorer.axes, screen.axes
    explorer.draw(**{name: control.value for name, control in explorer.controls.items()})
    screen.figure.savefig(io.BytesIO(), format="png")
    explorer.axes = kept
    return perf_counter() - started


def main() -> None:
    print(
        f"{'explorer':20} {'median ms':>9} {'slowest':>8} {'anew':>6} {'ratio':>6}  slowest control"
    )
    for name in explorers.__all__:
        moves = []
        for label in getattr(explorers, name)().controls:
            explorer = getattr(explorers, name)()
            control = explorer.controls[label]
            gc.collect()  # the explorers made before are no part of this one's time
            moves += [(move(control, value), label) for value in nearby(control)]
        typical, (slowest, label) = median(seconds for seconds, _ in moves), max(moves)
        fresh = median(anew(explorer) for _ in range(5))
        figures = f"{1000 * typical:9.0f} {1000 * slowest:8.0f} {1000 * fresh:6.0f}"
        print(f"{name:20} {figures} {fresh / typical:5.1f}×  {label}")


if __name__ == "__main__":
    main()
