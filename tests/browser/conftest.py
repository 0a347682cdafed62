"""Chromium, and a JupyterLab on loopback that serves a copy of the lessons."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from support import ROOT
from support.jupyter import find_chromium, jupyter_lab

# Chromium would otherwise call home, and no page under test needs any host but this one.
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="module")
def browser():
    path = find_chromium()
    if path is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Chromium was not found; install it, or set HALFWIDTH_CHROMIUM to its path")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=OFFLINE)
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.set_default_timeout(120_000)
    yield page
    page.close()


@pytest.fixture
def lab(browser, tmp_path):
    """A function from a path on the server to its address."""
    shutil.copytree(ROOT / "notebooks", tmp_path / "course" / "notebooks")
    with jupyter_lab(tmp_path / "course", tmp_path / "settings") as address:
        yield address
