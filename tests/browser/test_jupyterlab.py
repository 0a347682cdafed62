from playwright.sync_api import expect

from support.jupyter import drag, run_all


def test_dragging_the_correlation_slider_gives_a_new_picture(page, lab):
    page.goto(lab("lab/tree/notebooks/08-common-random-numbers.ipynb"))
    cell = page.locator(".jp-CodeCell", has_text="hw.explorers.Correlation")
    expect(cell.locator(".jp-RenderedImage img")).to_be_attached(timeout=120_000)
    expect(cell.locator(".widget-slider")).to_have_count(0)

    run_all(page)
    picture = cell.locator("img.widget-image")  # the stored PNG has no such class
    picture.scroll_into_view_if_needed()
    before = picture.screenshot()
    drag(page, cell.locator(".widget-slider", has_text="correlation"), share=1)
    expect(cell.get_by_role("status")).to_contain_text("(0.99)", timeout=60_000)
    page.wait_for_function("image => image.complete", arg=picture.element_handle())
    assert picture.screenshot() != before
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
