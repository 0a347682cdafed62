"""The experiments behind docs/validation.md, on a small scale."""

import pytest

from promises import TOPICS
from support import ERRORS
from validation import PAGE, measure

PROMISES = [each for topic in TOPICS.values() for each in topic()]


def test_the_page_has_a_row_for_each_promise():
    rows = [
        line.split(" | ")
        for line in PAGE.read_text("utf-8").splitlines()
        if "% ±" in line and line[0] == "|"
    ]
    assert [(row[0][2:], row[1]) for row in rows] == [each[:2] for each in PROMISES]
    assert not [row for row in rows if row[2] == "hold" and "broken" in row[-1]]


@pytest.mark.parametrize("promise", PROMISES, ids=lambda each: f"{each.procedure}, {each.setting}")
def test_each_row_is_near_what_the_page_says(promise):
    start = f"| {promise.procedure} | {promise.setting} |"
    (row,) = (line for line in PAGE.read_text("utf-8").splitlines() if line.startswith(start))
    stated, kept = float(row.split(" | ")[4].split("%")[0]) / 100, measure(promise, 200)
    error = (max(stated * (1 - stated), 0.01) / kept.trials) ** 0.5
    assert abs(kept.estimate - stated) <= ERRORS * error
