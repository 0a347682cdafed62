import ast
import subprocess
import sys

import numpy
import pytest

import halfwidth as hw
from support import ROOT

MAY_IMPORT = {
    "stats": set(),
    "sim": {"stats"},
    "models": {"sim", "stats"},
    "plots": {"stats"},
    "readers": {"stats"},
    "explorers": {"plots", "models", "readers", "sim", "stats"},
}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_one_way(layer):
    used = set()
    for path in (ROOT / "helpers" / "halfwidth" / layer).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("halfwidth"):
                used |= {f"{node.module}.{name.name}".split(".")[1] for name in node.names}
    assert used - {layer, "arguments"} == MAY_IMPORT[layer]


def test_plotting_and_widgets_load_only_on_first_use():
    program = """if True:
        import sys, halfwidth as hw
        hw.mean_interval(hw.replicate(hw.models.Queue(customers=9), 3).wait)
        print(sorted({"matplotlib", "ipywidgets"} & set(sys.modules)))
        hw.explorers
        print(sorted({"matplotlib", "ipywidgets"} & set(sys.modules)))"""
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.splitlines() == ["[]", "['ipywidgets', 'matplotlib']"]


def test_the_installation_check_passes_here(capsys):
    hw.check_installation()
    assert capsys.readouterr().out == "Everything the lessons need is installed.\n"


def test_the_installation_check_says_how_to_mend(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "simpy", None)
    monkeypatch.setattr(numpy, "__version__", "1.20.0")
    hw.check_installation()
    printed = capsys.readouterr().out
    assert "simpy cannot be imported" in printed
    assert "numpy 1.20.0 is too old" in printed
    assert '%pip install --upgrade "numpy>=2.0" "simpy>=4.1"' in printed
