import runpy

import pytest

from support import ROOT

command = runpy.run_path(str(ROOT / "start.py"))["command"]


def test_it_opens_a_lesson_that_exists_and_passes_arguments_on():
    arguments = command(["--no-browser"])
    (url,) = (argument for argument in arguments if "default_url" in argument)
    assert (ROOT / url.split("/lab/tree/")[1]).is_file()
    assert arguments[-1] == "--no-browser"


@pytest.mark.parametrize(("user", "allowed"), [(0, True), (1000, False)])
def test_root_is_allowed_only_when_there_is_no_one_else(user, allowed, monkeypatch):
    monkeypatch.setattr("os.geteuid", lambda: user, raising=False)
    assert ("--allow-root" in command([])) == allowed


def test_any_other_word_is_a_halfwidth_command():
    assert command(["present", "2"])[-3:] == ["halfwidth", "present", "2"]


def test_test_runs_pytest():
    assert command(["test", "-k", "welch"])[0] == "pytest"
    assert command(["test", "-k", "welch"])[-2:] == ["-k", "welch"]
