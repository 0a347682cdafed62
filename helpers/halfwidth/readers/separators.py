"""Which character stands between the columns of a text."""

import csv
import re
from collections.abc import Sequence

from halfwidth.readers.cells import COMMON_UNITS, is_plain_number, tidy, unit_named, written
from halfwidth.readers.headers import is_rule
from halfwidth.readers.names import is_summary_word
from halfwidth.readers.notes import Notes, quoted

ONE_COLUMN = "\x1f"  # a separator that no text has


def find_separator(lines: Sequence[str], decimal: str | None, notes: Notes) -> str:
    """A tab, ";", "|", ",", " " (any run of spaces) or ONE_COLUMN, from the first lines."""
    lines = [line for line in lines if line.strip()]
    split = {mark: [_cells(line, mark) for line in lines] for mark in ("\t", ";", "|", ",", " ")}
    with_numbers = {
        mark: [row for row in rows if any(map(written, row))] for mark, rows in split.items()
    }
    most = max(len(with_numbers[mark]) for mark in "\t;|,")
    if not most and not with_numbers[" "]:
        return max("\t;|,", key=lambda mark: sum(len(row) > 1 for row in split[mark]))
    for mark in "\t;|":
        if 2 * len(with_numbers[mark]) > most and any(len(row) > 1 for row in with_numbers[mark]):
            return mark
    whole = [(_cells(line, ONE_COLUMN) or [""])[0] for line in lines]
    spaced_rows = len(with_numbers[" "])
    first = next((k for k, line in enumerate(whole) if written(line)), None)
    body = [line for line in whole[first or 0 :] if not is_summary_word(line.split(",")[0])]
    if first is not None and sum(bool(written(line)) for line in body) >= 0.8 * max(
        len(body), most, spaced_rows
    ):
        above = lines[first - 1] if first else ""
        return _one_column_or_more(above, lines[first:], decimal, notes)
    # In "A 1,5" and "1,5 2,5" the commas are inside numbers, and the spaces separate.
    broken = sum(bool(re.search(r"\d,\d+(\s+-?\d|$)", line)) and " " in line for line in whole)
    spaced = all(written(c) for row in with_numbers[" "] for c in row if "," in c)
    header_has_commas = any("," in line and not re.search(r"\d,\d", line) for line in whole)
    if broken and spaced and not header_has_commas:
        return " "
    commas = sum(len(row) > 1 for row in with_numbers[","])
    if commas and 2 * len(with_numbers[","]) > len(with_numbers[" "]):
        return ","
    spaces = sum(len(row) > 1 for row in with_numbers[" "])
    return " " if 2 * spaces > len(with_numbers[" "]) else ONE_COLUMN


def spaces_to_tabs(text: str) -> str:
    """A table laid out with spaces, as one with tabs. Short rows are placed by their alignment."""
    lines = re.sub(r"\A# ", "  ", text).expandtabs().split("\n")  # numpy.savetxt's header
    words = [list(re.finditer(r'"[^"]*"|\S+', line)) for line in lines]
    data = [k for k, row in enumerate(words) if any(is_plain_number(word[0]) for word in row)]
    phrases = [list(re.finditer(r"\S+(?: \S+)*", line)) for line in lines]
    if data and 2 * sum(len(phrases[k]) > 1 for k in data) > len(data):
        aligned = not any(re.search(r"\d -?\d", cell[0]) for k in data for cell in phrases[k])
        words = phrases if aligned else words
        data = [k for k, row in enumerate(words) if any(written(word[0]) for word in row)]
    sizes = [len(words[k]) for k in data]
    width = (
        max((size for size in sizes if sizes.count(size) > 1), default=0)
        if len(sizes) < 2000
        else max(sizes)
    )
    full = [k for k in data if len(words[k]) == width]
    rows = [[word[0] for word in row] for row in words]
    for k, row in enumerate(words):
        if full and k < full[0]:  # a header's names may hold spaces, and a title is one cell
            fits = [each for each in (phrases[k], row) if len(each) == width]
            fits += [each for each in (phrases[k], row) if len(each) == width - 1 > 0]
            is_header = fits and not any(
                words[j] and not is_rule(lines[j]) for j in range(k + 1, full[0])
            )
            if is_header:
                rows[k] = [word[0] for word in fits[0]]
            elif k not in data or not written(row[0][0]):
                rows[k] = [lines[k].strip()]
        elif full and 0 < len(row) < width and any(written(word[0]) for word in row):
            rows[k] = _aligned(row, words[full[0]], k + 1)
    return "\n".join("\t".join(row) for row in rows)


def _aligned(row: list[re.Match[str]], full: list[re.Match[str]], number: int) -> list[str]:
    cells = [""] * len(full)
    for word in row:
        under = [k for k, c in enumerate(full) if c.start() < word.end() and word.start() < c.end()]
        if len(under) != 1 or cells[under[0]]:
            raise ValueError(
                f"row {number} has {len(row)} of the {len(full)} values, and with only spaces "
                "between them it is not clear which is missing; write NA for it, or save as CSV."
            )
        cells[under[0]] = word[0]
    return cells


def _cells(line: str, mark: str) -> list[str]:
    if mark == " ":
        return line.split()
    if '"' not in line or len(line) > csv.field_size_limit():
        return [tidy(cell) for cell in line.split(mark)]
    return [tidy(cell) for cell in next(csv.reader([line], delimiter=mark, skipinitialspace=True))]


def _one_column_or_more(above: str, lines: Sequence[str], decimal: str | None, notes: Notes) -> str:
    """Each line reads as one number, but "1,5" and "1 234" could be two."""
    for mark in ", ":
        rows = [row for line in lines if is_plain_number((row := _cells(line, mark) or [""])[0])]
        rows = [row for row in rows if mark == "," or all(map(is_plain_number, row))]
        widths = {len(row) for row in rows}
        if max(widths, default=1) == 1 or (
            mark == " " and not any(" " in x.strip() for x in lines)
        ):
            continue
        names = _cells(re.sub(r"\([^()]*\)", "", above), mark)
        if (
            len(names) == 2
            and mark == ","
            and unit_named(names[1]) in COMMON_UNITS - {"s", "m", "h", "d"}
        ):
            continue  # "cost, EUR"
        if len(names) >= max(widths) and (mark == "," or widths == {len(names)}):
            return mark
        if (
            (above and (mark == "," or len(names) < 3))
            or len(widths) > 1
            or (mark == "," and decimal == ",")
        ):
            continue
        example = quoted(lines[0].strip())
        numbers = [written(tidy(line)) for line in lines]
        if mark == "," and any(each and each.point is None for each in numbers):
            if decimal == ".":
                return mark
        elif mark == "," and (decimal or any(n and n.comma is not None for n in numbers)):
            continue  # "1,234" is settled, or refused, when the numbers are read
        counts = [row[0] for row in rows] in (
            [str(k + start) for k in range(len(rows))] for start in (0, 1)
        )
        if counts and len(rows) > 2:
            raise ValueError(
                f"a line such as {example} is ambiguous: it may be one number, or a replication "
                f"and its result. Put a header above it, or give delimiter='{mark}' for two "
                "columns" + (" or decimal=',' for one." if mark == "," else ".")
            )
        notes.warn(
            f"A line such as {example} was read as one number. If it holds several, give "
            f"delimiter='{mark}'."
        )
    return ONE_COLUMN
