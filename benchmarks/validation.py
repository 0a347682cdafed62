"""Measure every procedure against a known truth, and print the tables of docs/validation.md.

It fails if one falls short, under its own assumptions, by more than sampling error allows.
"""

import argparse
import math
import sys
import zlib
from pathlib import Path

import halfwidth as hw
from promises import TOPICS, Promise

PAGE = Path(__file__).resolve().parents[1] / "docs" / "validation.md"
MARK = "<!-- The rest of this page is written by benchmarks/validation.py. -->"
ERRORS = 3.5  # so that 40 sound rows raise a false alarm about once in a hundred runs


def measure(promise: Promise, trials: int, jobs: int = 1) -> hw.Proportion:
    """How often the promise is kept. Each row has numbers of its own, fixed by its words."""
    seed = zlib.crc32((promise.procedure + promise.setting).encode())
    return hw.proportion(hw.replicate(promise.kept, trials // promise.cost, seed, jobs)["value"])


def verdict(promise: Promise, kept: hw.Proportion) -> str:
    error = math.sqrt(promise.level * (1 - promise.level) / kept.trials)
    gap = (kept.estimate - promise.level) / error
    return "**broken**" if gap < -ERRORS else "kept, with room" if gap > ERRORS else "kept"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=20_000, help="for the quickest rows")
    parser.add_argument("--write", action="store_true", help="update docs/validation.md")
    options, lines, short = parser.parse_args(), [], []

    def say(line: str) -> None:
        lines.append(line)
        print(line, flush=True)

    for topic, promises in TOPICS.items():
        say(f"\n## {topic}\n")
        say("| Procedure | Setting | Assumptions | Promised | Measured | Trials | Promise |")
        say("|---|---|---|---|---|---|---|")
        for each in promises():
            kept = measure(each, options.trials, jobs=-1)
            holds, outcome = "hold" if each.assumptions_hold else "fail", verdict(each, kept)
            say(
                f"| {each.procedure} | {each.setting} | {holds} | {each.level:.0%} | "
                f"{kept.plus_minus} | {kept.trials:,} | {outcome} |"
            )
            if each.assumptions_hold and "broken" in outcome:
                short.append(f"{each.procedure} ({each.setting})")
    if options.write:
        words = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
        PAGE.write_text("\n".join([words + MARK, *lines, ""]), encoding="utf-8")
    if short:
        print("\nShort under its own assumptions:", "; ".join(short), file=sys.stderr)
    return bool(short)


if __name__ == "__main__":
    sys.exit(main())
