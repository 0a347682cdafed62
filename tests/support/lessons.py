"""Running a lesson's code in this process, so that tests can hold its words against its results."""

import contextlib
import functools
import io
import re
from types import SimpleNamespace

import nbformat
from matplotlib import pyplot

from support import ERRORS, LESSONS


class Lesson:
    """One run of a lesson. `offset` is added to its SEED: at 0, this is the run that is stored."""

    def __init__(self, number, offset):
        (path,) = (path for path in LESSONS if path.name.startswith(number))
        self._slides = []
        words, names = "", {"__name__": "__main__"}
        for cell in nbformat.read(path, 4).cells:
            if cell.metadata.get("slideshow", {}).get("slide_type") == "slide":
                self._slides.append((words, dict(names)))
                words = ""
            if cell.cell_type == "markdown":
                words += " " + " ".join(cell.source.split())
            elif "hw.explorers." not in cell.source:
                source = re.sub(r"(?m)^SEED = \d+$", rf"\g<0> + {offset}", cell.source)
                with contextlib.redirect_stdout(io.StringIO()), contextlib.chdir(path.parent):
                    exec(source, names)
                pyplot.close("all")
        self._slides.append((words, names))

    def says(self, quotation):
        """The lesson's variables at the end of the slide that has these words, notes included."""
        for words, names in self._slides:
            if quotation in words:
                return SimpleNamespace(**names)
        raise AssertionError(f"the lesson no longer says {quotation!r}; update its check")


run_lesson = functools.lru_cache(maxsize=2)(Lesson)


def about(measured, claim, rounding=0.005):
    """Whether a Proportion supports "about `claim`", allowing for sampling error and rounding."""
    return abs(measured.estimate - claim) <= ERRORS * measured.standard_error + rounding


def below(measured, level):
    """Whether a Proportion is under `level` by more than sampling error."""
    return measured.estimate + ERRORS * measured.standard_error < level
