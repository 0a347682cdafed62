"""The `halfwidth` command: argument parsing only."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from halfwidth import __version__


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    options = _parser().parse_args(arguments)
    try:
        return int(options.run(options))
    except (ValueError, OSError) as error:
        print(f"halfwidth: {error}", file=sys.stderr)
        return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="halfwidth", description="Tools of the halfwidth course.")
    parser.add_argument("--version", action="version", version=f"halfwidth {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    refresh = commands.add_parser("refresh", help="re-run lessons and store their clean outputs")
    refresh.add_argument("notebooks", nargs="*", type=Path, help="default: all in ./notebooks")
    refresh.add_argument("--check", action="store_true", help="write nothing; fail if one differs")
    refresh.set_defaults(run=_refresh)
    return parser


def _refresh(options: argparse.Namespace) -> int:
    from halfwidth.classroom.refresh import refresh

    paths = options.notebooks or sorted(Path("notebooks").glob("[0-9][0-9]-*.ipynb"))
    if not paths:
        raise ValueError("there are no lessons in ./notebooks; name the notebooks to refresh.")
    stale = False
    for path in paths:
        changed = refresh(path, write=not options.check)
        stale |= changed and options.check
        print(f"{path}: {('stale' if options.check else 'updated') if changed else 'unchanged'}")
    return stale
