import subprocess
import sys

import psutil
from playwright.sync_api import expect

from support import ROOT
from support.jupyter import drag


def test_the_live_slideshow_has_a_working_slider_and_cleans_up_after_itself(page):
    lesson = ROOT / "notebooks" / "00-start-here.ipynb"
    before, failed = lesson.read_bytes(), []
    page.on("requestfailed", lambda request: failed.append(request.url))
    command = [sys.executable, "-c", "import halfwidth.cli as c; exit(c.main())", "present", "0"]
    with subprocess.Popen([*command, "--no-browser"], stdout=subprocess.PIPE, cwd=ROOT) as show:
        try:
            address = next(line for line in show.stdout if b"http" in line).split()[-1].decode()
            family = psutil.Process(show.pid).children(recursive=True)
            page.goto(address)
            slide = page.locator(".reveal section.present").last
            expect(slide).to_contain_text("Start here", timeout=60_000)
            for _ in range(30):
                if "How many mornings" in slide.inner_text():
                    break
                page.keyboard.press("Space")
                page.wait_for_timeout(200)
            expect(slide.locator(".cm-content:visible")).to_have_count(0)
            picture = slide.locator("img.widget-image")  # the stored PNG has no such class
            first = picture.screenshot()
            drag(page, slide.locator(".widget-slider"), share=1)
            expect(slide.get_by_role("status")).to_contain_text("2,000 mornings", timeout=60_000)
            page.wait_for_function("image => image.complete", arg=picture.element_handle())
            assert picture.screenshot() != first
            assert [url for url in failed if "127.0.0.1" not in url] == []
        finally:
            show.terminate()
    alive = psutil.wait_procs(family, timeout=5)[1]
    assert [each for each in alive if each.status() != psutil.STATUS_ZOMBIE] == []
    assert lesson.read_bytes() == before
