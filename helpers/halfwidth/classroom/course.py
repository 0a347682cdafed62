"""Where the course's notebooks are."""

from pathlib import Path

LESSON_FILES = "[0-9][0-9]-*.ipynb"


def installed_course() -> Path:
    """The notebooks that came with this package: inside it, or beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "course" if (package / "course").is_dir() else package.parents[1] / "notebooks"


def masters_folder() -> Path:
    """The masters of the course in the current folder if it has any, or else the installed ones."""
    places = (Path("notebooks", "solutions"), Path("solutions"), installed_course() / "solutions")
    return next((place for place in places if any(place.glob("*.ipynb"))), places[0])
