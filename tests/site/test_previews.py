"""Pointing at a reference shows what it names. The pages are opened as files, with no server."""

import json
import re
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

THEOREM = "a[href='kurtz.html#thm-kurtz']"
PATIENCE = 30_000
LINK = re.compile(r'<a class="([^"]*reference[^"]*)" href="([\w-]*)(?:\.html)?#([^"]+)"')
SHOWN = re.compile(r'<(?:div class="(?:proof \w+ adm|exercise|math)[^"]*"|figure [^>]*) id="(.*?)"')


@pytest.fixture
def from_file(browser, book):
    @contextmanager
    def opened(name, width=1280, height=800, **options):
        troubles = []
        size = {"width": width, "height": height}
        page = browser.new_page(viewport=size, offline=True, reduced_motion="reduce", **options)
        page.on("pageerror", lambda error: troubles.append(f"script error: {error}"))
        page.on("requestfailed", lambda request: troubles.append(f"missing: {request.url}"))
        try:
            page.goto((book / "chapters" / f"{name}.html").as_uri(), timeout=120_000)
            page.evaluate("window.MathJax?.startup.promise.then(() => 0)")
            yield page
        finally:
            page.close()
        assert troubles == []

    return opened


@pytest.fixture(scope="module")
def excerpts(book):
    return {
        path.name.split(".")[0]: json.loads(path.read_text().partition("=")[2][:-2])["excerpts"]
        for path in book.glob("chapters/*.previews.js")
    }


def preview(page):
    """The preview, once it shows with its formulas typeset."""
    box = page.locator("#mjp-preview")
    expect(box).to_be_visible(timeout=PATIENCE)
    expect(box.locator(".math:not(:has(mjx-container))")).to_have_count(0, timeout=PATIENCE)
    return box


def stays(page):
    page.wait_for_timeout(600)
    return page.locator("#mjp-preview").is_visible()


def test_a_reference_has_a_preview_if_it_names_a_statement_an_equation_or_a_figure(book, excerpts):
    pages = {path.stem: path.read_text("utf-8") for path in book.glob("chapters/*.html")}
    things = {name: set(SHOWN.findall(html)) for name, html in pages.items()}
    previewing = set()
    for name, html in pages.items():
        # The title of a solution refers to the exercise just above it.
        for classes, page, anchor in LINK.findall(re.sub("Solution to<a [^>]*>", "", html)):
            if anchor in things[page or name]:
                assert "mjp-previewed" in classes, (name, anchor)
            if "mjp-previewed" in classes:
                assert anchor in excerpts[page or name], (name, anchor)
                previewing.add(name)
    assert previewing >= {"kurtz", "errata", "report", "sources"}


def test_no_excerpt_has_an_id_or_a_dead_address(book, excerpts):
    everything = "".join(html for page in excerpts.values() for html in page.values())
    parts = BeautifulSoup(everything, "html.parser")
    assert parts.select("[id], script, .headerlink") == []
    for name in ("href", "src", "srcset"):
        addresses = [urlsplit(part[name]) for part in parts.select(f"[{name}]")]
        assert addresses
        assert all(each.scheme or (book / "chapters" / each.path).exists() for each in addresses)


def test_the_pointer_shows_a_theorem_and_can_move_onto_it(from_file):
    with from_file("errata") as page:
        assert page.locator("script[src$='.previews.js']").count() == 0
        page.locator(THEOREM).first.hover()
        box = preview(page)
        expect(box.locator(".admonition-title")).to_contain_text("Kurtz\u2019s theorem")
        box.hover()
        assert stays(page)
        page.emulate_media(media="print")
        expect(box).to_be_hidden()
        page.emulate_media(media="screen")
        page.mouse.move(0, 0)
        expect(box).to_be_hidden()

        # A link in the theorem leads into the theorem's chapter, and not into this page.
        page.locator(THEOREM).first.hover()
        assert "/kurtz.html#ass-" in preview(page).locator("a").first.get_attribute("href")
        page.keyboard.press("Escape")
        assert not stays(page)


def test_the_keyboard_shows_scrolls_and_dismisses_a_preview(from_file):
    with from_file("errata", height=300) as page:
        link = page.locator(THEOREM).first
        link.focus()
        box = preview(page)
        assert stays(page) and link.get_attribute("aria-describedby") == "mjp-preview"
        page.keyboard.press("ArrowDown")
        page.wait_for_function("document.querySelector('#mjp-preview').scrollTop > 0")
        page.keyboard.press("Escape")
        expect(box).to_be_hidden()
        expect(link).to_be_focused()
        assert link.get_attribute("aria-describedby") is None

        page.keyboard.press("Tab")
        page.keyboard.press("Shift+Tab")
        expect(preview(page)).to_contain_text("Kurtz\u2019s theorem")
        link.blur()
        expect(box).to_be_hidden()


def test_each_kind_fits_a_phone_and_a_second_tap_follows_the_link(from_file):
    with from_file("sources", width=375, height=600, has_touch=True) as page:
        for kind in ("thm", "lem", "def", "equation", "fig"):
            link = page.locator(f"a.mjp-previewed[href*='#{kind}-']").first
            link.tap()
            box, under = preview(page).bounding_box(), link.bounding_box()
            assert box["x"] >= 0 and box["x"] + box["width"] <= 375
            assert box["y"] >= 0 and box["y"] + box["height"] <= 600
            gaps = under["y"] - box["y"] - box["height"], box["y"] - under["y"] - under["height"]
            assert max(gaps) == pytest.approx(0, abs=1)
            # Well clear of the preview, since Chromium moves a near miss onto what can scroll.
            page.touchscreen.tap(370, under["y"] + (50 if box["y"] < under["y"] else -35))
            expect(page.locator("#mjp-preview")).to_be_hidden()
        link.tap()
        preview(page)
        assert page.url.endswith("sources.html")
        link.tap()
        page.wait_for_url(re.compile("#fig-"), wait_until="commit")


def planted(book, folder, address):
    """A page with no formulas, and one reference to this address."""
    html = (book / "chapters" / "running.html").read_text("utf-8")
    assert "tex-chtml" not in html
    base = f'<head><base href="{(book / "chapters").as_uri()}/">'
    link = f'<a class="mjp-previewed" href="{address}">This</a></article>'
    (folder / "page.html").write_text(
        html.replace("<head>", base, 1).replace("</article>", link), "utf-8"
    )
    return folder / "page"


def test_a_page_with_no_formulas_can_typeset_a_preview(from_file, book, tmp_path):
    with from_file(planted(book, tmp_path, "kurtz.html#thm-kurtz")) as page:
        page.locator(THEOREM).hover()
        assert preview(page).locator("mjx-container").count() > 0


def test_a_reference_whose_excerpts_are_missing_is_an_ordinary_link(browser, book, tmp_path):
    path = planted(book, tmp_path, "bibliography.html#nothing").with_suffix(".html")
    with browser.new_page(has_touch=True, reduced_motion="reduce") as page:
        page.goto(path.as_uri())
        page.locator("a.mjp-previewed").tap()
        page.wait_for_url(re.compile("bibliography"), wait_until="commit")
