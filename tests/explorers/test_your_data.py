import datetime

import pytest

import halfwidth as hw

LONG = "design;rep;wait;idle\n<b>A</b>;1;12,5;1\n<b>A</b>;2;15;2\nB;1;10;4\nB;2;12,25;3\n"


def upload(explorer, content):
    file = {"name": "runs.csv", "type": "", "size": len(content), "content": memoryview(content)}
    explorer.upload.value = [file | {"last_modified": datetime.datetime.now(datetime.UTC)}]


@pytest.mark.parametrize("pasted", [True, False])
def test_pasted_or_uploaded_data_give_what_analyze_gives(pasted):
    explorer = hw.explorers.YourData()
    if pasted:
        explorer.text.value = LONG
    else:
        upload(explorer, LONG.encode("utf-16"))
    assert explorer.analysis is None
    assert "'wait', 'idle'" in explorer.caption
    blank = bytes(explorer.image.value)
    explorer.measure.value = "wait"
    assert explorer.analysis.comparisons is None  # the example's design is not carried over
    explorer.controls["design"].value = "common numbers"
    assert repr(explorer.analysis) == repr(hw.analyze(hw.read_results(LONG, "wait"), paired=True))
    assert explorer.image.value != blank
    assert "&lt;b&gt;A" in explorer._report.value
    assert "<b>" not in explorer._report.value + explorer._words.value


def test_an_ambiguous_file_is_settled_in_the_widget():
    explorer = hw.explorers.YourData("x\n1,234\n5,678\n")
    assert "ambiguous" in explorer.caption
    explorer.options["decimal"].value = "."
    assert explorer.analysis.intervals["x"].estimate == 3456


def test_pasted_text_is_never_taken_for_a_path(tmp_path):
    (tmp_path / "runs.csv").write_text("x\n1\n2\n")
    explorer = hw.explorers.YourData(tmp_path / "runs.csv")
    assert explorer.analysis is not None
    explorer.text.value = str(tmp_path / "runs.csv")
    assert explorer.analysis is None


def test_it_can_start_with_a_measure_and_a_grouping():
    explorer = hw.explorers.YourData(LONG, "IDLE", "design", "independent")
    assert (explorer.measure.value, explorer.by.value) == ("idle", ("design",))
    assert explorer.analysis.comparisons["B", "<b>A</b>"].estimate == 2
