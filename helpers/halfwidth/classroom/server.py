"""A JupyterLab of our own, on this machine only."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def jupyter_server(
    root: Path, own: Path, token: str, *options: str
) -> Iterator[tuple[str, "subprocess.Popen[bytes]"]]:
    """Serve `root` on a free port, and yield the address and the process.

    Its settings, kernels and log go in the folder `own`, which keeps the user's out of it.
    """
    folders = {f"JUPYTER_{x.upper()}_DIR": str(own / x) for x in ("config", "data", "runtime")}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--ip=127.0.0.1", "--port=0"]
    command += ["--allow-root", f"--ServerApp.root_dir={root}", *options]
    with (own / "log").open("wb") as log:
        server = subprocess.Popen(
            command,
            env=os.environ | folders | {"JUPYTER_TOKEN": token, "HALFWIDTH_PROGRESS": "0"},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
    try:
        yield _address(server, own), server
    finally:
        server.terminate()
        server.wait()


def _address(server: "subprocess.Popen[bytes]", own: Path) -> str:
    deadline = time.monotonic() + 120
    while "is running at" not in (log := (own / "log").read_text(errors="replace")):
        if server.poll() is not None or time.monotonic() > deadline:
            raise ValueError(f"Jupyter did not start: {log.strip()[-300:]}")
        time.sleep(0.1)
    about = json.loads(next((own / "runtime").glob("jpserver-*.json")).read_text())
    return f"http://127.0.0.1:{about['port']}"
