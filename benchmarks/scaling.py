"""Ten times the work, in time; and 10⁸ customers, in memory."""

import subprocess
import sys
from collections.abc import Callable
from functools import partial
from time import sleep
from typing import Any

import psutil

import halfwidth as hw
from timing import typical_seconds

MEASURE = "import halfwidth as hw; hw.replicate(hw.models.Queue({}), {})"


def queue(servers: int, customers: int) -> hw.models.Queue:
    return hw.models.Queue(hw.Exponential(1), hw.Exponential(0.9 * servers), servers, customers)


MODELS: dict[str, tuple[Callable[[int], Any], int, int]] = {
    "M/M/1, 10 × 60,000": (partial(queue, 1), 60_000, 10),
    "M/M/2, 10 × 60,000": (partial(queue, 2), 60_000, 10),
    "M/M/2, 100 × 10,000": (partial(queue, 2), 10_000, 100),
    "inspection, 1,000": (lambda hours: hw.models.Inspection("series", hours=hours), 16, 1000),
    "inventory, 1,000": (lambda months: hw.models.Inventory(months=months), 120, 1000),
}


def peak_megabytes(program: str) -> float:
    """The most memory that a new process holds, Python and its imports included."""
    child, peak = psutil.Popen([sys.executable, "-c", program], stderr=subprocess.DEVNULL), 0
    while child.poll() is None:
        try:
            peak = max(peak, child.memory_info().rss)
        except psutil.Error:
            continue
        sleep(0.002)
    if child.returncode:
        sys.exit(f"{program} failed")
    return peak / 1e6


def main() -> None:
    print(f"{'ten times the':22} {'replications':>13} {'run length':>11}   (goal: at most 12×)")
    for name, (build, length, replications) in MODELS.items():
        sizes = (length, replications), (length, 10 * replications), (10 * length, replications)
        base, more, longer = typical_seconds(
            *(partial(hw.replicate, build(n), r) for n, r in sizes)
        )
        print(f"{name:22} {more / base:12.1f}× {longer / base:10.1f}×", flush=True)
    print(f"\n{'10⁸ customers, as':22} {'M/M/1 MB':>13} {'M/M/2 MB':>11}   (goal: under 500)")
    for replications in (100_000, 1000, 100, 10):
        customers = 10**8 // replications
        settings = (
            f"service=hw.Exponential({0.9 * c}), servers={c}, customers={customers}" for c in (1, 2)
        )
        one, two = (peak_megabytes(MEASURE.format(each, replications)) for each in settings)
        print(f"{f'{replications:,} × {customers:,}':22} {one:13.0f} {two:11.0f}", flush=True)


if __name__ == "__main__":
    main()
