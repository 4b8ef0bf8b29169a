"""The live figures as the built book has them: from a file, with no network."""

import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

# Each page, and what its figure says when it has finished.
FIGURES = {
    "index": r"At the time 7.0: \d+ susceptible",
    "kurtz": "in 40 runs",
    "darling-norris": "of 200 runs left the tube",
    "early-outbreak": "of 500 outbreaks",
    "sis-threshold": "absorbed|still going",
    "network-sir": r"\d+ with the hubs",
    "tour": "still going",
}
DONE = "[role=status][aria-busy=false]"


def greys(canvas):
    return np.asarray(Image.open(io.BytesIO(canvas.screenshot())).convert("L"))


@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_runs_on_a_phone_in_both_themes(browser, book, name):
    phone = {"viewport": {"width": 375, "height": 800}, "has_touch": True}
    page = browser.new_page(offline=True, reduced_motion="reduce", **phone)
    page.set_default_timeout(120_000)
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.route("**/*mathjax*/**", lambda route: route.abort())  # typesetting is tested elsewhere
    page.goto((book / "chapters" / f"{name}.html").as_uri())
    figure = page.locator(".mjp-live")
    figure.scroll_into_view_if_needed()
    figure.locator(DONE).wait_for()
    expect(figure.get_by_role("status")).to_contain_text(re.compile(FIGURES[name]))
    assert figure.evaluate("box => box.scrollWidth <= box.clientWidth")

    canvas = figure.locator("canvas")
    light = greys(canvas)
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    dark = greys(canvas)
    ink = light < 60
    assert np.median(light) > 120 and np.median(dark) < 60
    assert (dark > 230).sum() > ink.sum() / 2  # the ink has turned light

    figure.get_by_role("button", name="Run again").tap()
    figure.locator(DONE).wait_for()
    assert not np.array_equal(greys(canvas), dark)
    page.close()
    assert errors == []
