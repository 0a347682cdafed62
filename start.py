"""Open the course, or run its tests, on a machine that has only Python.

    python start.py         opens the first lesson in JupyterLab
    python start.py test    runs the tests
    python start.py present 2, or any other command of `halfwidth`, runs that

Further arguments go on to JupyterLab or pytest. All that gets installed stays in this folder:
uv in .uv, unless you have it already, and the versions of uv.lock in .venv.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent


def find_uv() -> str:
    """The path of uv, installed if need be into an environment of its own.

    Plain `pip install uv` is refused by the Python that comes with Linux or Homebrew.
    """
    scripts = str(HERE / ".uv" / ("Scripts" if os.name == "nt" else "bin"))
    found = shutil.which("uv", path=scripts) or shutil.which("uv")
    if found:
        return found
    print("Installing uv, which will install the rest. This happens once.", flush=True)
    venv.create(HERE / ".uv", with_pip=True, symlinks=os.name != "nt")
    subprocess.run(
        [os.path.join(scripts, "python"), "-m", "pip", "install", "-q", "uv"], check=True
    )
    return os.path.join(scripts, "uv")


def command(arguments: list[str]) -> list[str]:
    """What uv should run."""
    if arguments[:1] == ["test"]:
        return ["pytest", "--numprocesses=auto", "--maxprocesses=4", *arguments[1:]]
    if arguments[:1] and not arguments[0].startswith("-"):
        return ["--no-dev", "halfwidth", *arguments]
    # In a container everyone is root, and JupyterLab would refuse to start.
    root = ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    first_lesson = "--LabApp.default_url=/lab/tree/notebooks/00-start-here.ipynb"
    return ["--no-dev", "jupyter", "lab", first_lesson, *root, *arguments]


def main() -> int:
    try:
        uv = find_uv()
    except (subprocess.CalledProcessError, OSError) as error:
        sys.exit(
            f"Could not install uv: {error}\n"
            "Check the network. On Debian or Ubuntu, also run: sudo apt install python3-venv"
        )
    child = subprocess.Popen(
        [uv, "run", "--frozen", "--extra=present", *command(sys.argv[1:])], cwd=HERE
    )
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:
            continue  # the child got the same Ctrl-C, and decides when to stop


if __name__ == "__main__":
    sys.exit(main())
