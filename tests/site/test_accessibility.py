"""axe-core on each kind of page and element, light and dark, wide and on a phone, all unfolded.

Only a minor finding may pass. The whole book would take axe-core many minutes, so it gets only the
pages, and the parts of them, with a kind of element that it has not met. A new kind is picked up
with no change here.
"""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.site.conftest import WIDTHS

# It runs once the page is parsed, and before MathJax.
DROP_WHAT_WAS_MET = """document.addEventListener("readystatechange", () => {
    const met = new Set(JSON.parse(sessionStorage.met ?? "[]"));
    for (const part of document.querySelectorAll("article *")) {
        const ground = part.closest(".admonition:not(.hide), .mjp-reproduced, table")?.className;
        const kind = `${part.tagName}.${part.getAttribute("class")} on ${ground}`;
        part.toggleAttribute("data-new", !met.has(kind));
        met.add(kind);
    }
    const parts = `section > :not(section, h1, h2, h3, h4), pre > span, .math, .mjp-check, dd > *,
        :is(li, tr, .citation):not(:first-child)`;
    for (const part of document.querySelectorAll(parts)) {
        if (part.matches("[data-new], :has([data-new]), thead *")) continue;
        part.replaceWith(part.matches("span.math") ? "x" : "");
    }
    if (sessionStorage.met) document.querySelector(".bd-docs-nav .bd-toc-item")?.replaceChildren();
    sessionStorage.met = JSON.stringify([...met]);
}, { once: true })"""
UNFOLD = """async () => {
    await window.MathJax?.startup.promise;
    document.querySelectorAll(".toggle-hidden .toggle-button").forEach((button) => button.click());
    document.querySelectorAll("article details").forEach((fold) => { fold.open = true; });
}"""
# The theme takes 300 ms to notice what has come to scroll, and to let the keyboard reach it.
SETTLING = 400
RUN = """async (rules) => {
    const options = {
        preload: false,  // it would look for the theme's imported styles in the wrong folder
        resultTypes: ["violations"],
        rules: { "label-content-name-mismatch": { enabled: true } },
        ...(rules && { runOnly: rules, rules: {} }),
    };
    // Formulas have thousands of glyphs, all in the colour of the text.
    const { violations } = await axe.run({ exclude: ["mjx-container > *"] }, options);
    return violations
        .filter(({ impact }) => impact !== "minor")
        .map(({ id, impact, nodes }) => `${id} (${impact}): ${nodes[0].html}`);
}"""
COLOURS = ["color-contrast", "link-in-text-block"]
# The width changes what shows and what scrolls, and the theme changes only colours.
VIEWS = [("desktop", "light", None), ("desktop", "dark", COLOURS), ("phone", "dark", None)]


def kinds(html):
    tags = re.findall(r'<(\w+)(?: [^>]*?class="([^"]*)")?', html)
    return {(tag, name) for tag, classes in tags for name in classes.split() or [""]}


def pages_with_every_kind(book):
    """A few pages that between them have every pair of a tag and a class in the book."""
    paths = [*book.glob("chapters/*.html"), *book.glob("*index.html")]
    paths.remove(book / "index.html")  # it only redirects
    unmet = {path: kinds(path.read_text("utf-8")) for path in sorted(paths)}
    while any(unmet.values()):
        richest = max(unmet, key=lambda path: len(unmet[path]))
        yield richest.relative_to(book).as_posix()
        unmet = {path: own - unmet[richest] for path, own in unmet.items()}


def violations(page, views=VIEWS):
    page.add_style_tag(content="* { transition: none !important; }")
    page.evaluate(UNFOLD)
    page.evaluate(Axe().axe_script)
    found = []
    for width, scheme, rules in views:
        page.set_viewport_size({"width": WIDTHS[width], "height": 800})
        page.emulate_media(color_scheme=scheme)
        page.wait_for_function(f"document.documentElement.dataset.theme == '{scheme}'")
        page.wait_for_timeout(SETTLING)
        found += [f"{page.url}, {width}, {scheme}: {each}" for each in page.evaluate(RUN, rules)]
    return found


def test_axe_finds_nothing_in_any_kind_of_element(visit, book, address):
    found = []
    with visit("search.html?q=zealots", "desktop") as page:
        page.locator("p.context").first.wait_for()
        found += violations(page)
        page.add_init_script(DROP_WHAT_WAS_MET)
        for path in pages_with_every_kind(book):
            page.goto(address + path)
            found += violations(page)
    assert found == []


@pytest.mark.parametrize(("width", "scheme"), [("desktop", "light"), ("phone", "dark")])
def test_axe_finds_nothing_in_what_a_reader_calls_up(visit, width, scheme):
    with visit("chapters/errata.html", width) as page:
        page.evaluate("document.getElementById('pst-back-to-top').className += ' d-block'")
        page.locator("a[href$='#thm-kurtz']").first.focus()
        page.locator("#mjp-preview mjx-container").first.wait_for()
        assert violations(page, [(width, scheme, None)]) == []
        expect(page.locator("#mjp-preview")).to_be_visible()


def test_axe_notices_planted_faults(visit):
    with visit("chapters/assignments.html", "desktop") as page:
        planted = '<p style="color: #333">Lost in the dark</p><button></button>'
        page.locator("h1").last.evaluate("(h, html) => { h.outerHTML += html; }", planted)
        found = " ".join(violations(page, VIEWS[:2]))
        assert "light: button-name" in found and "dark: color-contrast" in found


def test_a_wide_figure_can_be_enlarged_on_a_phone_only(visit):
    with visit("chapters/gallery.html", "phone") as page:
        figure = page.locator("figure:has(.mjp-enlarge)").first
        picture, button = figure.locator("img"), figure.locator("button")
        fitted = picture.bounding_box()["width"]
        button.click()
        assert picture.bounding_box()["width"] > 1.3 * fitted
        assert page.evaluate("document.documentElement.scrollWidth") <= WIDTHS["phone"]
        button.click()
        assert picture.bounding_box()["width"] == fitted
        page.set_viewport_size({"width": WIDTHS["desktop"], "height": 800})
        expect(button).to_be_hidden()


def test_the_arrows_to_other_pages_are_whole_on_a_phone(visit):
    with visit("chapters/gallery.html", "phone") as page:
        links = page.locator(".prev-next-area a")
        assert links.evaluate_all("all => all.map(a => a.scrollWidth - a.clientWidth)") == [0, 0]
