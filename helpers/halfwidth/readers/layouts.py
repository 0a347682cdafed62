"""Simulators' own layouts, reshaped to have a row for each run and a column for each measure."""

from dataclasses import dataclass, replace

import numpy as np

from halfwidth.readers.names import REPLICATION, RUN, SEED, plain_name, replication_in, run_word
from halfwidth.readers.notes import Notes, choices, quoted
from halfwidth.readers.table import Column, Table, require_shape

_MEASURE_NAMES = ("measure", "metric", "statistic", "stat", "kpi", "key", "output", "response")


@dataclass
class Run:
    """One run's cells by column name, each with its place in the file."""

    row: int
    cells: dict[str, tuple[str, str]]


def from_runs(runs: list[Run], tool: str, notes: Notes, delimiter: str = "") -> Table:
    """The table of these runs."""
    names = list(dict.fromkeys(name for run in runs for name in run.cells))
    require_shape(len(runs), len(names))
    columns = [
        Column.of(name, (run.cells[name][0] if name in run.cells else None for run in runs))
        for name in names
    ]
    places = {(run.row, name): place for run in runs for name, (_, place) in run.cells.items()}
    rows = np.array([run.row for run in runs], dtype=np.intp)
    return Table(columns, rows, notes, delimiter, tool, places=places)


def by_run(table: Table) -> Table:
    """The table, reshaped if its layout is one that needs it."""
    columns = {plain_name(column.name): column for column in table.columns}
    if {"run", "type", "module", "name", "attrname", "attrvalue"} <= columns.keys():
        return _omnet(table, columns)
    if "[run number]" in [column.name.casefold() for column in table.columns]:
        return _netlogo(table)
    if across := _across(table):
        return _replications_across(table, across)
    for word in _MEASURE_NAMES:
        if word in columns and "value" in columns and not columns[word].is_numeric:
            return _row_per_measure(table, columns[word], columns["value"])
    expressions = any(c.name.startswith("[") or not c.named for c in table.columns)
    if expressions and list(columns)[:2] == ["scenario", "replication"]:
        return replace(table, tool="JaamSim", by=(table.columns[0].name,))
    return table


def _netlogo(table: Table) -> Table:
    """BehaviorSpace's table: the run number, the settings, the step, and then the reporters."""
    names = [column.name.casefold() for column in table.columns]
    if "[step]" not in names:
        raise ValueError(
            "this is BehaviorSpace's spreadsheet or statistics output; run the experiment with "
            "'Table output' instead."
        )
    settings = table.columns[names.index("[run number]") + 1 : names.index("[step]")]
    varied = [c.name for c in settings if c.kinds.any() and run_word(c.name) != SEED]
    steps = table.columns[names.index("[step]")]
    if steps.kinds.any() and table.columns[0].kinds.max() + 1 < len(table):
        table.notes.tell(
            "There is a row for each step; for the end of each run, give repeats='last'."
        )
    return replace(table, tool="NetLogo", by=tuple(varied))


def _across(table: Table) -> list[tuple[int, Column]]:
    """The columns that are replications, with their numbers, if the table is on its side."""
    first, *rest = table.columns
    across = [(n, c) for c in table.columns if (n := replication_in(c.name)) is not None]
    if len(across) > 1 and not any(run_word(c.name) in (REPLICATION, RUN) for c in table.columns):
        if len(across) < len(table.columns) or len(table) == 1:
            return across
        table.notes.warn(
            "The columns are named like replications, but were taken for systems. If each holds "
            "the observations of one run, give only their means."
        )
    numbered = [column.name for column in rest] == [str(k) for k in range(1, len(rest) + 1)]
    bare = not first.named and len(rest) > len(table) and not any(c.named for c in rest)
    labelled = (
        not first.is_numeric and len(first.texts) == len(table) and run_word(first.name) is None
    )
    if len(rest) > 1 and (numbered or bare) and labelled and replication_in(first.text(0)) is None:
        table.notes.tell("Each row was taken for a system, with its replications along it.")
        return list(enumerate(rest, 1))
    return []


def _replications_across(table: Table, across: list[tuple[int, Column]]) -> Table:
    """A row is a statistic (Arena) or else a system."""
    replications = {column for _, column in across}
    beside = [c for c in table.columns if c not in replications]
    labels = table.columns[: table.columns.index(across[0][1])]
    labels = [c for c in beside if plain_name(c.name) == "statistic name"] or labels
    if others := [c.name for c in beside if c not in labels and c.is_numeric]:
        table.notes.tell(f"Left out the columns that are no replications: {choices(others)}.")
    measures = bool(labels) and plain_name(labels[0].name).startswith(_MEASURE_NAMES)
    runs = [Run(k, {"replication": (str(n), quoted(c.name))}) for k, (n, c) in enumerate(across, 1)]
    for position, row in enumerate(table.rows):
        parts = [label.text(position) for label in (labels[:1] if measures else labels)]
        name = ", ".join(filter(None, parts)) or f"row {row}"
        if name in runs[0].cells:
            name += f" (row {row})"
        for run, (_, column) in zip(runs, across, strict=True):
            run.cells[name] = (column.text(position), table.place(position, column))
    return from_runs(runs, "Arena" if measures else "", table.notes, table.delimiter)


def _row_per_measure(table: Table, measure: Column, value: Column) -> Table:
    """Rows that each name a measure and give its value; the other columns say which run."""
    others = [
        column
        for column in table.columns
        if column not in (measure, value) and column.named and plain_name(column.name) != "unit"
    ]
    runs: dict[tuple[object, ...], Run] = {}
    seen: dict[tuple[object, ...], int] = {}
    for position, row in enumerate(table.rows):
        key, name = tuple(column.text(position) for column in others), measure.text(position)
        again = seen[key, name] = seen.get((key, name), 0) + 1
        if (key, again) not in runs:
            cells = {c.name: (c.text(position), table.place(position, c)) for c in others}
            runs[key, again] = Run(int(row), cells)
        runs[key, again].cells[name] = (value.text(position), table.place(position, value))
    return from_runs(list(runs.values()), "a row for each measure", table.notes, table.delimiter)


def _omnet(table: Table, columns: dict[str, Column]) -> Table:
    """scavetool's CSV-R: a run's settings and each of its results have a row of their own."""
    run, kind, module, name = (columns[each] for each in ("run", "type", "module", "name"))
    attribute, setting = columns["attrname"], columns["attrvalue"]
    figure = {"scalar": "value", "statistic": "mean", "histogram": "mean"}
    results = np.flatnonzero(kind.where(lambda text: figure.get(text.casefold()) in columns))
    modules: dict[str, set[str]] = {}
    for k in results:
        modules.setdefault(name.text(k), set()).add(module.text(k))
    runs = {
        text: Run(int(table.rows[(run.codes == k).argmax()]), {})
        for k, text in enumerate(run.texts)
    }
    settings = {"configname": None}
    for k in np.flatnonzero(kind.where(lambda text: text.casefold() in ("runattr", "itervar"))):
        label = attribute.text(k)
        if kind.text(k).casefold() == "itervar":
            settings[label] = None
        elif (label := label.casefold()) not in ("configname", "repetition", "seedset"):
            continue
        runs.setdefault(run.text(k), Run(0, {})).cells[label] = (
            setting.text(k),
            table.place(k, setting),
        )
    for k in results:
        label = (
            name.text(k) if len(modules[name.text(k)]) == 1 else f"{module.text(k)}.{name.text(k)}"
        )
        column = columns[figure[kind.text(k).casefold()]]
        cells = runs.setdefault(run.text(k), Run(0, {})).cells
        if label in cells:
            table.notes.warn(f"A run has several rows for {quoted(label)}; the last was used.")
        cells[label] = (column.text(k), table.place(k, column))
    if not len(results):
        raise ValueError("there are no numeric results: this OMNeT++ export has no scalar rows.")
    if kind.where(lambda text: text.casefold() == "vector").any():
        table.notes.tell("Left out the vectors, which are observations within a run.")
    shaped = from_runs(
        [each for each in runs.values() if each.cells], "OMNeT++", table.notes, table.delimiter
    )
    varied = [c.name for c in shaped.columns if c.name in settings and c.kinds.any()]
    fixed = [c for c in shaped.columns if c.name in settings and c.name not in varied]
    return replace(shaped, by=tuple(varied), columns=[c for c in shaped.columns if c not in fixed])
