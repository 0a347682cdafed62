"""The `halfwidth` command: argument parsing only."""

import argparse
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from halfwidth import __version__
from halfwidth.classroom.course import LESSON_FILES, masters_folder


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    options = _parser().parse_args(arguments)
    try:
        return int(options.run(options))
    except (ValueError, OSError) as error:
        print(f"halfwidth: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("halfwidth: interrupted", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="halfwidth", description="Tools of the halfwidth course.")
    parser.add_argument("--version", action="version", version=f"halfwidth {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    refresh = commands.add_parser("refresh", help="re-run lessons and store their clean outputs")
    refresh.add_argument("notebooks", nargs="*", type=Path, help="default: all in ./notebooks")
    refresh.add_argument("--check", action="store_true", help="write nothing; fail if one differs")
    refresh.set_defaults(run=_refresh)

    masters_help = "the folder of master sheets (default: notebooks/solutions)"
    sheets = commands.add_parser("exercises", help="make the student copies from the masters")
    sheets.add_argument(
        "--masters", type=Path, default=Path("notebooks/solutions"), help=masters_help
    )
    sheets.add_argument("--out", type=Path, help="default: 'exercises', beside the masters")
    sheets.add_argument("--check", action="store_true", help="write nothing; fail if one is stale")
    sheets.add_argument("--force", action="store_true", help="replace copies that were worked on")
    sheets.set_defaults(run=_exercises)

    grade = commands.add_parser(
        "grade", help="grade a class", description="This runs students' code, and is no sandbox."
    )
    grade.add_argument("submissions", type=Path, help="a folder, a zip, or one notebook")
    grade.add_argument("--out", type=Path, required=True, help="the folder for grades and feedback")
    grade.add_argument("--masters", type=Path, help=masters_help)
    grade.add_argument("--overwrite", action="store_true", help="replace earlier grades in --out")
    grade.add_argument("--jobs", type=int, help="submissions at a time (default: one per core)")
    grade.add_argument("--seconds", type=float, default=30, help="time for a cell (default: 30)")
    grade.add_argument("--megabytes", type=float, default=2000, help="memory (default: 2000)")
    grade.set_defaults(run=_grade)
    return parser


def _refresh(options: argparse.Namespace) -> int:
    from halfwidth.classroom.refresh import refresh

    paths = options.notebooks or [
        path
        for folder in ("", "solutions")
        for path in sorted(Path("notebooks", folder).glob(LESSON_FILES))
    ]
    if not paths:
        raise ValueError("there are no lessons in ./notebooks; name the notebooks to refresh.")
    return _update(paths, lambda path: refresh(path, write=not options.check), options.check)


def _exercises(options: argparse.Namespace) -> int:
    from halfwidth.classroom.masters import write_copy

    paths = sorted(options.masters.glob("*.ipynb"))
    if not paths:
        raise ValueError(f"{options.masters} holds no masters; give their folder with --masters.")
    out = options.out or options.masters.resolve().parent / "exercises"
    update = partial(write_copy, folder=out, write=not options.check, force=options.force)
    return _update(paths, update, options.check)


def _update(paths: list[Path], update: Callable[[Path], bool], only_check: bool) -> int:
    stale = False
    for path in paths:
        changed = update(path)
        stale |= changed and only_check
        print(f"{path.name}: {('stale' if only_check else 'updated') if changed else 'unchanged'}")
    return stale


def _grade(options: argparse.Namespace) -> int:
    from halfwidth.classroom import grading, reports, submissions, supervisor

    reports.require_room(options.out, options.overwrite)
    if options.out.resolve() == options.submissions.resolve():
        raise ValueError(f"{options.out} holds the submissions; give another folder with --out.")
    masters = grading.read_masters(options.masters or masters_folder())
    inside = options.out.resolve().is_relative_to(options.submissions.resolve())
    found = submissions.find_submissions(options.submissions, skip=options.out if inside else None)
    options.out.mkdir(parents=True, exist_ok=True)  # if it cannot be, find that out now
    limits = supervisor.Limits(options.seconds, options.megabytes)
    grades = grading.grade_all(found, masters, limits, options.jobs)
    reports.write_reports(grades, options.out, options.overwrite)
    graded = sum(bool(grade.marks) for grade in grades)
    noted = sum(bool(grade.notes) for grade in grades)
    print(f"Graded {graded} of {len(grades)} files; {noted} with notes.")
    print(f"See {options.out / 'grades.csv'} and {options.out / 'summary.html'}")
    return 0
