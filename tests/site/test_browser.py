"""Every page in real Chromium, with all requests but those to the book's own folder blocked."""

import json
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

WIDTHS = {"desktop": 1280, "phone": 375}


@pytest.fixture
def visit(browser, address):
    @contextmanager
    def opened(path, width):
        troubles = []

        def block(route):
            troubles.append(f"outside request: {route.request.url}")
            route.abort()

        page = browser.new_page(viewport={"width": WIDTHS[width], "height": 800})
        page.set_default_timeout(120_000)
        page.route(lambda url: not url.startswith(address), block)
        page.on("pageerror", lambda error: troubles.append(f"script error: {error}"))
        page.on("response", lambda r: r.status >= 400 and troubles.append(f"missing: {r.url}"))
        try:
            page.goto(address + path)
            yield page
        finally:
            page.close()
        assert troubles == []

    return opened


@pytest.mark.parametrize("width", WIDTHS)
def test_a_page_works_offline(visit, page_name, width):
    with visit(f"{page_name}.html", width) as page:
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
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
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


def test_the_menu_opens_on_a_phone(visit):
    with visit("chapters/index.html", "phone") as page:
        link = page.locator("nav.bd-links a", has_text="Jump processes")
        expect(link).not_to_be_in_viewport()
        page.locator("button.primary-toggle:visible").click()
        expect(link).to_be_in_viewport()


def test_search_finds_a_chapter(visit):
    with visit("search.html?q=uniformisation", "desktop") as page:
        expect(page.locator("ul.search")).to_contain_text("Jump processes", timeout=60_000)


def test_a_link_from_the_report_unfolds_a_solution(visit, book):
    last = json.loads((book / "report.json").read_text())[-1]
    with visit(last["link"], "desktop") as page:
        solution = page.locator(".solution", has=page.locator("#" + last["link"].split("#")[1]))
        expect(solution.locator(".mjp-check").last).to_be_visible(timeout=60_000)
        assert "toggle-hidden" not in solution.get_attribute("class")
