"""CSV, TSV and other text, as a Table."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from halfwidth.readers.cells import is_missing, is_plain_number, tidy, written
from halfwidth.readers.headers import Header, Rows, assemble, find_header
from halfwidth.readers.notes import Notes, quoted
from halfwidth.readers.numbers import marks_shown
from halfwidth.readers.separators import ONE_COLUMN, find_separator, spaces_to_tabs
from halfwidth.readers.table import HEAD_ROWS, Column, Table, require_shape

_CELLS_AT_A_TIME = 200_000


def read_delimited(
    text: str, delimiter: str | None, decimal: str | None, header: int | None, notes: Notes
) -> Table:
    """The table in a text. What is not given is worked out from its first rows."""
    if declared := re.match(r'"?sep=(.)"?[ \t,;]*(?=\n)', text):  # Excel's way to name it
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    if not delimiter and (stacked := _line_as_column(text, decimal)):
        text, delimiter = stacked, ONE_COLUMN
    lines = [line[:200_000] for line in text[:2_000_000].split("\n", HEAD_ROWS)[:HEAD_ROWS]]
    delimiter = delimiter or find_separator(lines, decimal, notes)
    if delimiter == " ":
        text, delimiter = spaces_to_tabs(text), "\t"
    head, offsets = _head(text, delimiter)
    found = _with_row_names(find_header(head, header, notes), head, delimiter)
    width = max(map(len, head))
    require_shape(text.count("\n"), width)
    body = head[found.skipped :]
    if offsets[-1] == len(text):
        columns = [Column.of("", _cells(body, k)) for k in range(width)]
    else:
        columns = _long_table(text[offsets[found.skipped] :], delimiter, decimal, body, found)
    for column in columns[len(found.names) :] if found.names and delimiter == "," else []:
        if (numbers := np.flatnonzero(column.where(written) | ~np.isnan(column.plain))).size:
            raise _too_many_cells(int(numbers[0]) + found.skipped + 1)
    return assemble(columns, found, notes, delimiter)


def _line_as_column(text: str, decimal: str | None) -> str | None:
    """Numbers that were all pasted on one line, one under another."""
    line = text.strip()
    if "\n" in line:
        return None
    line = line.strip("[]")
    between = r"[\s;]+" if decimal == "," or ";" in line else r",?\s+" if " " in line else r"[,\t]"
    cells = [cell for cell in re.split(between, line) if cell]
    return "\n".join(cells) if all(map(is_plain_number, cells)) else None


def _head(text: str, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the position in the text at which each starts."""
    offsets, position = [0], 0

    def lines() -> Any:
        nonlocal position
        while position < len(text):
            start, position = position, text.find("\n", position) + 1 or len(text)
            yield text[start:position]

    rows = []
    try:
        for row in islice(
            csv.reader(lines(), delimiter=delimiter, skipinitialspace=True), HEAD_ROWS
        ):
            record = text[offsets[-1] : position]
            if record.count("\n") > 1 and record.count('"') % 2:
                raise csv.Error
            require_shape(0, len(row))
            rows.append([tidy(cell) for cell in row])
            offsets.append(position)
    except csv.Error:
        raise _open_quote(len(rows) + 1) from None
    return rows, offsets


def _with_row_names(header: Header, head: Rows, delimiter: str) -> Header:
    """R, and a printed DataFrame, write no name above the row numbers."""
    body = [row for row in head[header.skipped :] if any(row)]
    longer = all(len(row) == len(header.names) + 1 and row[0].isdecimal() for row in body)
    if header.names and delimiter != "," and longer and any(row[-1] for row in body):
        return replace(header, names=["", *header.names])
    return header


def _cells(rows: Rows, k: int) -> list[str]:
    return [row[k] if k < len(row) else "" for row in rows]


def _long_table(
    text: str, delimiter: str, decimal: str | None, head: Rows, header: Header
) -> list[Column]:
    """Leave the plain numbers to pandas, and keep as text whatever needs a closer look."""
    width = max(len(header.names), *map(len, head)) + 1  # one to spare, to see a row overflow
    shown = marks_shown(cell for row in head for cell in row)
    mark = decimal or (shown.most_common(1)[0][0] if shown else ".")
    settled = bool(decimal or len(shown) == 1 or delimiter != ";") and mark != delimiter
    as_text = {
        k: "category" for k in range(width) if not settled or _is_text(_cells(head, k), mark)
    }
    parts: list[list[Column]] = [[] for _ in range(width)]
    try:
        with pd.read_csv(
            io.BytesIO((delimiter * (width - 1) + "\n" + text).encode()),
            sep=delimiter,
            header=0,
            names=range(width),
            index_col=False,
            dtype=as_text,
            decimal=mark if settled else ".",
            skipinitialspace=True,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
            chunksize=_CELLS_AT_A_TIME // width + 1,
        ) as chunks:
            for chunk in chunks:
                for k, part in enumerate(parts):
                    part.append(_part(chunk.iloc[:, k]))
    except pd.errors.ParserError as error:
        where = re.search(r"(line|row) (\d+)", str(error))
        if not where:
            raise ValueError(f"the file is not a table ({quoted(error)}).") from None
        row = int(where[2]) + header.skipped
        raise (_too_many_cells(row - 1) if where[1] == "line" else _open_quote(row)) from None
    return [_joined(part) for part in parts]


def _is_text(cells: Sequence[str], mark: str) -> bool:
    """Whether reading these as numbers could lose something: "1.10" may name a scenario."""
    filled = [cell for cell in cells if not is_missing(cell)]
    plain = re.compile(rf"[-+]?\d*(\{mark}\d*)?([eE][-+]?\d+)?")
    return bool(filled) and (len(set(filled)) < 20 or not any(map(plain.fullmatch, filled)))


def _part(cells: "pd.Series[Any]") -> Column:
    exact = cells.dtype.kind == "f" or (cells.dtype.kind == "i" and cells.abs().max() < 2**53)
    if exact:
        return Column("", cells.to_numpy(float), np.full(len(cells), -1), [])
    codes, texts = pd.factorize(cells)
    return Column("", np.full(len(cells), np.nan), codes, list(map(str, texts.tolist())))


def _joined(parts: list[Column]) -> Column:
    texts: list[str] = []
    codes = []
    for part in parts:
        codes.append(np.where(part.codes < 0, -1, part.codes + len(texts)))
        texts += part.texts
    plain = np.concatenate([part.plain for part in parts])
    return Column.coded("", plain, np.concatenate(codes), texts)


def _too_many_cells(row: int) -> ValueError:
    return ValueError(
        f"row {row} has more cells than the header. If a number there has a comma in it, put it "
        "in quotes or save the file with semicolons; otherwise give that column a name."
    )


def _open_quote(row: int) -> ValueError:
    return ValueError(f"row {row} opens a quotation mark that is never closed; remove or close it.")
