"""A live slideshow, in RISE, of a notebook that has already been run."""

import json
import os
import re
import secrets
import shutil
import subprocess
import tempfile
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.blocking.client import BlockingKernelClient

from halfwidth.classroom.files import read_notebook, render
from halfwidth.classroom.outline import hides_input, slide_types, unfolded
from halfwidth.classroom.server import jupyter_server
from halfwidth.sim.progress import progress

_MEND = 'in the course folder run python start.py present LESSON, or pip install ".[present]"'
_COPY = "slides.ipynb"
_RISE = {
    "width": 1280,
    "height": 720,
    "margin": 0,
    "minScale": 0.2,
    "maxScale": 4,
    "center": False,
    "scroll": True,
    "transition": "none",
    "theme": "white",  # the default one fetches fonts from the network
    "slideNumber": "c/t",
    "controls": False,
    "start_slideshow_at": "beginning",
    "auto_select": "none",
}


@contextmanager
def slideshow(path: Path) -> Iterator[tuple[str, "subprocess.Popen[bytes]"]]:
    """Serve a slideshow on this machine only, and yield its address and its server.

    What is served is a temporary copy, so nothing done in a lecture alters the notebook. The copy
    is run first, since a slideshow offers no way to run the cells that it skips.
    """
    notebook = read_notebook(path)
    _require_rise()
    with tempfile.TemporaryDirectory(prefix="halfwidth-", ignore_cleanup_errors=True) as name:
        folder, token = Path(name), secrets.token_hex(24)
        _stage(notebook, path.parent, folder / "show")
        with jupyter_server(folder / "show", folder, token) as (base, server):
            request = {
                "path": _COPY,
                "name": _COPY,
                "type": "notebook",
                "kernel": {"name": "python3"},
            }
            kernel = _post(f"{base}/api/sessions", token, request)["kernel"]["id"]
            _run(notebook, path, folder / "runtime" / f"kernel-{kernel}.json")
            nbformat.write(notebook, folder / "show" / _COPY)
            _post(f"{base}/api/contents/{_COPY}/trust", token, {})  # or no widget is shown
            yield f"{base}/rise/{_COPY}?token={token}", server


def _require_rise() -> None:
    try:
        version("jupyterlab-rise")
    except PackageNotFoundError:
        raise ValueError(f"presenting needs RISE; {_MEND}") from None
    if (found := version("jupyterlab-widgets")) != "3.0.10":
        raise ValueError(f"RISE shows no sliders with jupyterlab-widgets {found}; {_MEND}")


def _stage(notebook: Any, home: Path, show: Path) -> None:
    show.mkdir()
    for cell, kind in zip(notebook.cells, slide_types(notebook), strict=True):
        cell.metadata["slideshow"] = {"slide_type": kind or "-"}
        if cell.cell_type == "code" and hides_input(cell):
            cell.metadata["jupyter"] = {"source_hidden": True}
        if cell.cell_type == "markdown":
            cell.source = unfolded(cell.source)
        for found in re.findall(r"""(?:\]\(|src=["'])([^)"'\s]+)""", cell.source):  # its pictures
            copy = (show / found).resolve()
            if copy.is_relative_to(show.resolve()) and os.path.isfile(home / found):
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(home / found, copy)
    notebook.metadata.pop("widgets", None)
    notebook.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
    notebook.metadata["rise"] = _RISE | notebook.metadata.get("rise", {})
    own = home / "rise.css"
    styles = render("rise.css") + (own.read_text(encoding="utf-8") if own.is_file() else "")
    (show / "slides.css").touch()  # RISE asks for one by the notebook's name too
    (show / "rise.css").write_text(styles, encoding="utf-8")


def _post(url: str, token: str, body: dict[str, Any]) -> Any:
    request = urllib.request.Request(
        url, json.dumps(body).encode(), {"Authorization": f"token {token}"}
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
        return json.loads(reply.read() or "null")


def _run(notebook: Any, path: Path, connection: Path) -> None:
    """Run every cell in the server's own kernel, where the widgets will then be waiting."""
    client = BlockingKernelClient(connection_file=str(connection))
    client.load_connection_file()
    client.start_channels()
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    try:
        client.wait_for_ready(timeout=120)
        client.execute_interactive(
            f"import os; os.chdir({str(path.resolve().parent)!r})", silent=True
        )
        with progress(len(cells), "cell") as advance:
            for number, cell in enumerate(cells, 1):
                messages: list[Any] = []
                reply = client.execute_interactive(
                    cell.source, output_hook=messages.append, allow_stdin=False
                )
                if (result := reply["content"])["status"] == "error":
                    error = f"{result['ename']}: {result['evalue']}"
                    raise ValueError(f"{path}, code cell {number}, raised {error}")
                kinds = ("stream", "display_data", "execute_result")
                cell.outputs = [
                    nbformat.v4.output_from_msg(m) for m in messages if m["msg_type"] in kinds
                ]
                cell.execution_count = number
                if (
                    hides_input(cell)
                    and not cell.outputs
                    and cell.metadata.slideshow.slide_type == "-"
                ):
                    cell.metadata.slideshow.slide_type = "skip"  # or it would leave a gap
                advance(1)
    finally:
        client.stop_channels()
