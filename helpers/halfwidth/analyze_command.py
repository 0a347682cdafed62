"""What `halfwidth analyze` prints and saves."""

import io
import json
import re
import warnings
from dataclasses import replace
from pathlib import Path

from halfwidth.stats.analysis import Analysis

_ARGUMENTS = "measure|by|replication|repeats|decimal|delimiter|header|encoding|sheet|baseline"


def report(analysis: Analysis, as_json: bool) -> str:
    """The analysis as text, with its advice in terms of the command's flags."""
    worded = replace(
        analysis,
        verdict=analysis.verdict if analysis.comparisons else in_flags(analysis.verdict),
        cautions=tuple(map(in_flags, analysis.cautions)),
        notes=tuple(map(in_flags, analysis.notes)),
    )
    return json.dumps(worded.to_dict(), indent=2) if as_json else repr(worded)


def in_flags(message: str) -> str:
    """A message that speaks of Python's arguments, as one that speaks of flags."""
    message = message.replace("paired=False or use welch_interval", "paired=False")
    message = message.replace("paired=True", "--paired").replace("paired=False", "--independent")
    message = re.sub(rf"(?<![\w'\"])({_ARGUMENTS}|confidence)=(?=['\"\d-])", r"--\1 ", message)
    return re.sub(rf"(?<![\w'\"])({_ARGUMENTS})=", r"--\1", message)


def require_room(picture: Path, overwrite: bool) -> None:
    """Refuse a picture's name before any work is done."""
    if picture.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise ValueError(f"--plot {picture} is no picture's name; end it in .png, .pdf or .svg.")
    if not picture.parent.is_dir():
        raise ValueError(f"--plot {picture}: there is no folder {picture.parent}.")
    if picture.exists() and not overwrite:
        raise ValueError(f"{picture} exists; choose another name, or give --overwrite.")


def save_picture(analysis: Analysis, picture: Path, overwrite: bool) -> None:
    """Draw the analysis into a file."""
    import matplotlib

    matplotlib.use("agg")
    from matplotlib import pyplot
    from matplotlib.figure import Figure

    from halfwidth import plots

    figure, drawn = plots.analysis(analysis).figure, io.BytesIO()
    assert isinstance(figure, Figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(drawn, format=picture.suffix[1:].lower(), dpi=150)
    pyplot.close(figure)
    with picture.open("wb" if overwrite else "xb") as file:
        file.write(drawn.getvalue())
