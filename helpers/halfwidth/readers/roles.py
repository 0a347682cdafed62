"""Which columns number the runs, which name the system, and which hold the results."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from halfwidth.arguments import shown
from halfwidth.readers import names
from halfwidth.readers.cells import written
from halfwidth.readers.labels import whole_numbers
from halfwidth.readers.notes import choices, quoted
from halfwidth.readers.table import HEAD_ROWS, Codes, Column, Table

Names = str | Sequence[str] | None


@dataclass(frozen=True)
class Roles:
    """With `by`, each row belongs to one system. Without it, each of `measures` is a system."""

    measures: list[Column]
    by: list[Column]
    counter: Column | None
    seeds: Column | None


class Survey:
    """What each column of a table could be."""

    def __init__(self, table: Table, replication: str | None = None) -> None:
        self.table = table
        self.all_names = [column.name for column in table.columns]
        self.counters = {c: kind for c in table.columns if (kind := _counts(table, c)) is not None}
        if replication is not None:
            chosen = table[names.named("replication", replication, self.all_names, self.all_names)]
            self.counters[chosen] = -1
        headed = any(column.named for column in table.columns)
        rest = [c for c in table.columns if c not in self.counters and c.filled.any()]
        self.stray = [c for c in rest if headed and not c.named and c is not table.columns[0]]
        self.rest = [column for column in rest if column not in self.stray]
        self.groupings = [column for column in self.rest if self._could_group(column)]
        self.measures = [
            column
            for column in self.rest
            if column.is_numeric and column.name not in table.by and not self._names_groups(column)
        ]

    def roles(self, measure: Names, by: Names) -> Roles:
        """The roles as given. What is not given must be evident, or the error lists the choices."""
        offered = [column.name for column in self.measures]
        if not offered and (measure is None or not self._holds_numbers(measure)):
            raise self._no_numbers()
        measures = self._columns("measure", measure, offered)
        groups = self._columns("by", by, [column.name for column in self.groupings])
        if overlap := [column.name for column in measures if column in groups]:
            raise ValueError(f"{quoted(overlap[0])} is given as both measure= and by=; change one.")
        if by is None and len(measures) < 2:
            groups = self._evident_groups(measures)
        if groups and len(measures) > 1:
            raise ValueError("with by=, give one measure at a time.")
        measures = measures or self._evident_measures(groups)
        self._tell_what_was_left(measures, groups)
        free = {c: kind for c, kind in self.counters.items() if c not in (*measures, *groups)}
        seeds = next((column for column, kind in free.items() if kind == names.SEED), None)
        return Roles(measures, groups, _counter(free, groups), seeds)

    def _holds_numbers(self, measure: Any) -> bool:
        found = names.matching(measure, self.all_names)
        return found is not None and self.table[found].is_numeric

    def _no_numbers(self) -> ValueError:
        texts = [column for column in self.rest if column.texts and not column.is_numeric]
        example = ""
        if texts:
            position = int(texts[-1].filled.argmax())
            place = self.table.place(position, texts[-1])
            example = f": {place} holds the text {quoted(texts[-1].text(position))}"
        return ValueError(
            f"there are no numeric results{example}. Check what the simulator was asked to save."
        )

    def _columns(self, argument: str, given: Any, offered: list[str]) -> list[Column]:
        if given is None:
            return []
        if isinstance(given, str | int):
            parts = str(given).split(",")
            as_parts = not names.matching(given, self.all_names) and all(
                names.matching(part, self.all_names) for part in parts
            )
            given = parts if as_parts else [given]
        if not isinstance(given, list | tuple):
            raise ValueError(f"{argument}={shown(given)} is no name; give one, or a list of them.")
        found = (names.named(argument, name, self.all_names, offered) for name in given)
        return [self.table[name] for name in dict.fromkeys(found)]

    def _names_groups(self, column: Column) -> bool:
        """Whether its name and its cells both say "system"; a column "Model" may hold results."""
        sizes = np.bincount(column.kinds) if names.is_group_word(column.name) else None
        return sizes is not None and bool(np.median(sizes) > 1) and len(self.table.columns) > 1

    def _could_group(self, column: Column) -> bool:
        if self.table.tool in ("NetLogo", "OMNeT++", "Arena") or column.name in self.table.by:
            return column.name in self.table.by and bool(column.kinds.any())
        if column.is_numeric and not column.texts and len(np.unique(column.plain[:2000])) > 1000:
            return False
        sizes = np.bincount(column.kinds[column.filled])
        sizes = sizes[sizes > 0]
        if len(sizes) < 2 or sizes.max() < 2:
            return False
        if not column.is_numeric or self._names_groups(column):
            return True
        # A setting's values come in blocks or in turn, unless the runs' numbers show the groups.
        kinds = column.kinds[column.filled]
        ordered = (np.diff(kinds) >= 0).all() or (kinds[len(sizes) :] == kinds[: -len(sizes)]).all()
        numbered = any(_unique(column.kinds, c.kinds) for c in self._repeating_counters())
        return bool(sizes.min() > 1 and (numbered or (ordered and column.filled.all())))

    def _repeating_counters(self) -> list[Column]:
        return [
            column
            for column, kind in self.counters.items()
            if kind < names.INDEX
            and column.kinds.any()
            and not _unique(column.kinds[column.filled])
        ]

    def _evident_groups(self, measures: list[Column]) -> list[Column]:
        if self.table.by:
            return [column for column in self.groupings if column.name in self.table.by]
        possible = [column for column in self.groupings if column not in measures]
        labels = [c for c in possible if not c.is_numeric or self._names_groups(c)]
        counters = self._repeating_counters()
        if not labels and not counters and any(k < names.PERHAPS for k in self.counters.values()):
            return []  # every row has a number of its own
        if not possible or len(self.rest) == 1:
            return []
        best = labels or (possible if counters else [])
        if best and all(np.array_equal(column.kinds, best[0].kinds) for column in best):
            told_apart = not counters or any(_unique(best[0].kinds, c.kinds) for c in counters)
            if told_apart or all(not _splits(column, best[0]) for column in possible):
                return best[:1]
        hint = (
            "" if counters or labels else " If the columns are systems, give them all as measure=."
        )
        raise ValueError(
            "say which column names the system, with by= (one or several of "
            f"{choices([column.name for column in dict.fromkeys(labels + possible)])})"
            + ("." if measures else f", and the result with measure=: {self._offer([])}.")
            + hint
        )

    def _evident_measures(self, groups: list[Column]) -> list[Column]:
        possible = [column for column in self.measures if column not in groups]
        if groups or self.table.tool:
            settings = [c for c in possible if c.name == "[step]" or not _splits(c, *groups)]
            results = [column for column in possible if column not in settings] or possible
            if len(results) == 1:
                return results
            if not results:
                raise self._no_numbers()
            raise ValueError(f"say which result to read, with measure=: {self._offer(groups)}.")
        if len(possible) > 1:
            self.table.notes.tell(
                "Each column was taken for a system. If they are different measures of one "
                "system, choose one with measure=."
            )
        return possible

    def _offer(self, groups: list[Column]) -> str:
        return choices([column.name for column in self.measures if column not in groups])

    def _tell_what_was_left(self, measures: list[Column], groups: list[Column]) -> None:
        notes, used = self.table.notes, (*measures, *groups)
        if stray := [column.name for column in self.stray if column not in used]:
            notes.warn(f"Left out {choices(stray)}, with no name above it.")
        texts = [c.name for c in self.rest if not c.is_numeric and c not in used]
        if texts and not groups and not self.table.tool:
            notes.tell(f"Left out the text in {choices(texts)}.")
        for column, kind in self.counters.items():
            if kind == names.PERHAPS and names.run_word(column.name) is None and column not in used:
                notes.tell(f"Column {quoted(column.name)} counts the rows, so it is no system.")


def _counts(table: Table, column: Column) -> int | None:
    """Which kind of run number the column holds, if it holds one."""
    kind, is_first = names.run_word(column.name), column is table.columns[0]
    if kind is not None and kind <= names.SEED:
        return kind
    labelled = column.texts and all(names.replication_in(t) is not None for t in column.texts[:50])
    if labelled:
        return names.REPLICATION
    headed = any(each.named for each in table.columns)
    if len(table.columns) == 1 or (
        kind is None and not is_first and not _after_label(table, column)
    ):
        return None
    numbers = whole_numbers(column)
    if numbers is None:
        return None
    if is_first and headed and not column.named:
        return names.INDEX
    numbers = numbers[~np.isnan(numbers)]
    distinct = np.unique(numbers)
    counts = len(distinct) > 1 and distinct[0] in (0, 1) and np.ptp(distinct) == len(distinct) - 1
    if kind is not None:
        strong = names.plain_name(column.name) in ("index", "idx", "row", "id")
        strong |= column.name.casefold().startswith("unnamed")
        return kind if counts or strong else None
    # With no name to go by, it must run 1, 2, 3, … for long enough, and start again if at all.
    steps = np.diff(numbers)
    in_order = ((steps == 1) | (numbers[1:] == numbers[0])).all() if len(numbers) else False
    enough = len(distinct) >= (6 if column.named else 3) and not names.is_group_word(column.name)
    return names.PERHAPS if counts and in_order and enough else None


def _after_label(table: Table, column: Column) -> bool:
    first = table.columns[0]
    return (
        column is table.columns[1] and not any(map(written, first.texts[:5])) and bool(first.texts)
    )


def _counter(counters: dict[Column, int], groups: list[Column]) -> Column | None:
    """The best column to pair by: one whose numbers the systems share, if there is one."""
    usable = [
        c for c, kind in counters.items() if c.filled.any() and (kind < names.INDEX or not groups)
    ]
    usable = [c for c in usable if counters[c] != names.SEED or c.kinds.any()]
    if not groups:
        usable = [c for c in usable if counters[c] < names.INDEX or _unique(c.kinds)]

    def merit(column: Column) -> tuple[bool, bool, int]:
        shared = len(usable) > 1 and bool(groups) and not _unique(column.kinds)
        return counters[column] >= 0, not shared, counters[column]

    return min(usable, key=merit, default=None)


def joint(*kinds: Codes) -> Codes:
    """A code for each distinct combination, from 0 in order of appearance."""
    together = kinds[0]
    for each in kinds[1:]:
        together = pd.factorize(together * (each.max() + 1) + each)[0]
    return together


def _unique(*kinds: Codes) -> bool:
    together = kinds[0] if len(kinds) == 1 else kinds[0] * (kinds[1].max() + 1) + kinds[1]
    if together.max(initial=0) < 4 * len(together):
        return bool(np.bincount(together).max() < 2)
    return pd.Index(together).is_unique


def _splits(column: Column, *groups: Column) -> bool:
    """Whether the column varies within some group."""
    if len(column.codes) > 2 * HEAD_ROWS:  # the first rows usually tell
        head = slice(HEAD_ROWS)
        if _splits(column.take(head), *(group.take(head) for group in groups)):
            return True
    codes = joint(*(group.kinds for group in groups)) if groups else np.zeros_like(column.codes)
    for cells in (column.codes, np.nan_to_num(column.plain)):
        one_of_each = np.empty(codes.max() + 1, cells.dtype)
        one_of_each[codes] = cells
        if (one_of_each[codes] != cells).any():
            return True
    return False
