"""Every page in real Chromium, with all requests but those to the book's own folder blocked."""

import json

import pytest
from playwright.sync_api import expect

from tests.site.conftest import WIDTHS

SETTLE = """async () => {
    for (const frame of [1, 2]) await new Promise(requestAnimationFrame);
    document.getAnimations().filter(each => each instanceof CSSTransition)
        .forEach(transition => transition.finish());
    await document.fonts.ready;
}"""


def assert_fits(page, width):
    """At this width the pictures load, the code and the formulas fit, and the sliders slide."""
    page.set_viewport_size({"width": WIDTHS[width], "height": 800})
    page.evaluate(SETTLE)
    page.evaluate("[...document.images].forEach(image => { image.loading = 'eager'; })")
    page.wait_for_function("[...document.images].every(image => image.complete)")
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    hard_to_read = page.evaluate("""[...document.querySelectorAll('.cell_input pre')]
        .filter(code => code.scrollWidth > code.clientWidth + 1
            || parseFloat(getComputedStyle(code).fontSize) < 13)
        .map(code => code.textContent)""")
    assert hard_to_read == []
    assert page.evaluate("document.documentElement.scrollWidth") <= WIDTHS[width]
    too_wide = page.evaluate("""[...document.querySelectorAll('.math mjx-math')]
        .filter(formula => !formula.closest('table, .cell_output'))
        .filter(formula => formula.getBoundingClientRect().right
            > formula.closest('div.math > mjx-container, div.math, p, li, dd, article')
                .getBoundingClientRect().right + 2)
        .map(formula => formula.parentElement.textContent)""")
    assert too_wide == []

    for slider in page.locator(".mjp-slider").all():
        frames = []
        for key in ("Home", "End"):
            slider.locator("input").press(key)
            shown = slider.locator("img:visible")
            assert slider.locator("output").inner_text() == shown.get_attribute("data-value")
            frames.append(shown.get_attribute("src"))
        assert frames[0] != frames[1]


def test_a_page_works_offline_at_both_widths(visit, page_name):
    with visit(f"{page_name}.html", "phone") as page:
        if page.locator(".math").count():
            page.wait_for_function("window.MathJax?.startup?.promise")
            page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => 0)")
        # Unfold the solutions and the code, so that all of the page is tested.
        page.evaluate("""() => {
            document.querySelectorAll('.toggle-hidden .toggle-button').forEach(b => b.click());
            document.querySelectorAll('article details').forEach(d => { d.open = true; });
        }""")
        assert page.locator(".math:not(:has(mjx-container))").all_inner_texts() == []
        assert page.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
        # Typesetting is most of the work, and does not depend on the width.
        assert_fits(page, "phone")
        assert_fits(page, "desktop")


def test_the_menu_opens_on_a_phone(visit):
    with visit("chapters/index.html", "phone") as page:
        link = page.locator("nav.bd-links a", has_text="Jump processes")
        expect(link).not_to_be_in_viewport()
        page.locator("button.primary-toggle:visible").click()
        expect(link).to_be_in_viewport()


@pytest.mark.parametrize(
    ("query", "chapter_title"),
    [("uniformisation", "Jump processes"), ("Grönwall", "Euler’s method"), ("4.2.1", "Awareness")],
)
def test_search_finds_a_chapter_and_quotes_its_prose(visit, query, chapter_title):
    with visit(f"search.html?q={query}", "desktop") as page:
        expect(page.locator("ul.search")).to_contain_text(chapter_title, timeout=60_000)
        page.wait_for_load_state("networkidle")
        snippets = " ".join(page.locator("p.context").all_inner_texts())
        assert query.replace("ö", "o") in snippets
        assert not any(raw in snippets for raw in ("\\", "Show the code", "plt."))


def test_the_link_in_its_title_opens_a_solution(visit):
    with visit("chapters/kurtz.html", "desktop") as page:
        solution = page.locator(".solution").first
        solution.locator(".admonition-title a").first.click()
        assert "toggle-hidden" not in solution.get_attribute("class")
        assert "#" not in page.url


def test_wrapping_leaves_the_code_as_it_was_written(visit, book):
    with visit("chapters/kurtz.html", "phone") as page:
        written, shown = page.evaluate(
            """html => [new DOMParser().parseFromString(html, 'text/html'), document].map(
                page => [...page.querySelectorAll('.cell_input pre')].map(c => c.textContent))""",
            (book / "chapters" / "kurtz.html").read_text("utf-8"),
        )
        assert page.locator(".mjp-line").count() > 0 and shown == written


@pytest.mark.parametrize("width", WIDTHS)
def test_panels_are_stacked_on_a_phone_only(visit, width):
    with visit("chapters/kurtz.html", width) as page:
        box = page.locator("figure picture img").first.bounding_box()
        assert (box["height"] > box["width"]) == (width == "phone")


def test_a_link_from_the_report_unfolds_a_solution(visit, book):
    last = json.loads((book / "report.json").read_text())[-1]
    with visit(last["link"], "desktop") as page:
        solution = page.locator(".solution", has=page.locator("#" + last["link"].split("#")[1]))
        expect(solution.locator(".mjp-check").last).to_be_visible(timeout=60_000)
        assert "toggle-hidden" not in solution.get_attribute("class")
