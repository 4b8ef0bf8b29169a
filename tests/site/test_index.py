"""The index of terms. A place that the book has lost fails the build, in the fixture `book`."""

import re

import book_terms
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from term_list import COLUMNS, TERMS, TermsError, read_terms

from tests.site import small_book

CHAPTER = """\
(queues)=
# Queues

A *server* opens the shop. Servers are slow.

## One server

:::{prf:definition} Load
:label: def-load

The *load* is a ratio.
:::

Here is Little's
law, which needs no *server*.

### Rush hour

:::{exercise} Waiting
:label: ex-wait

How long?
:::

:::{solution} ex-wait
It is the *sojourn time*.
:::
"""


def table(folder, *rows):
    path = folder / "terms.csv"
    path.write_text("\n".join([",".join(COLUMNS), *rows]), "utf-8")
    return path


@pytest.fixture
def build(tmp_path, monkeypatch):
    def built(*rows, builder="html"):
        monkeypatch.setattr(book_terms, "TERMS", table(tmp_path, *rows))
        pages = {"queues": CHAPTER, "terms": "# Index\n\n:::{index-of-terms}\n:::\n"}
        return small_book.build(tmp_path, pages, builder, "book_terms")

    return built


def soup(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


def test_terms_are_sorted_word_by_word_without_accents(tmp_path):
    terms = ["Levi", "Lévy's theorem", "Lewis", "M/M/1 queue", "model", "time change", "timeline"]
    subentries = ["in a box", "mean", "of a queue"]
    rows = [f"{term},,a,," for term in terms] + [f"Levi,{words},a,," for words in subentries]
    entries = read_terms(table(tmp_path, *reversed(rows)))
    assert [entry.words for entry in entries] == terms
    assert [sub.words for sub in entries[0].subentries] == subentries


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["law, strong,,a,,"], "line 2 has 6 cells"),
        (["law,,,,"], "line 2 gives neither a place"),
        ([",strong,a,,"], "line 2 needs a term"),
        (["law,,a,,", "", "law,,b,,"], "line 4 repeats"),
        (["law,,,,rule"], "law says to see rule, which has no places"),
        (["law,,,,rule", "rule,,,,norm", "norm,,a,,"], "law says to see rule"),
    ],
)
def test_a_bad_row_is_named(tmp_path, rows, message):
    with pytest.raises(TermsError, match=message):
        read_terms(table(tmp_path, *rows))


def test_each_kind_of_place_is_named_and_linked(build, tmp_path):
    warnings = build(
        "load,,queues: *load*,ex-wait; queues,server",
        "server,,queues: *server*,,",
        "server,at rush hour,,queues: # Rush hour,",
        "Little's law,,queues: little's law,queues: # One server,",
        "traffic,,,,load",
    )
    assert warnings == ""
    folder = tmp_path / "html" / "chapters"
    index, chapter = soup(folder / "terms.html"), soup(folder / "queues.html")
    assert [" ".join(line.text.split()) for line in index.select(".mjp-terms p")] == [
        "Little’s law, §1.1",
        "load, Chapter 1, Definition 1.1, Exercise 1.1",
        "see also server",
        "server, Chapter 1",
        "at rush hour, §1.1",
        "traffic, see load",
    ]
    bold = [name.parent["href"].split("#")[1] for name in index.select(".mjp-terms strong")]
    assert [chapter.find(id=anchor).next_sibling.text for anchor in bold] == [
        "Little’s\nlaw, which needs no ",
        "load",
        "server",
    ]
    assert chapter.find(id=bold[2]).parent.text == "A server opens the shop. Servers are slow."


def test_a_lost_place_and_a_definition_without_an_entry_are_reported(build):
    places = "thm-gone; queues: *queue*; queues: # Rush; def-load: shop; queues: *sojourn time*"
    warnings = build(f"queue,,,{places},")
    for reason in [
        "'queue': no chapter, section, statement or exercise has the label thm-gone",
        "'queue': queues does not set 'queue' in italics",
        "'queue': queues has no heading 'Rush'",
        "'queue': def-load does not say 'shop'",
        "'queue': queues does not set 'sojourn time' in italics, outside its folds",
        "the index lacks def-load",
    ]:
        assert reason in warnings


def test_in_print_each_place_is_a_page(build, tmp_path):
    assert build("load & co,,queues: *load*,queues,", builder="latex") == ""
    tex = (tmp_path / "latex" / "book.tex").read_text("utf-8")
    pages = "{chapters/queues:queues,chapters/queues:at-load}{chapters/queues:at-load}"
    assert rf"\bookterm{{0}}load \& co\bookpages{pages}" in tex
    assert r"\label{\detokenize{chapters/queues:at-load}}\sphinxstyleemphasis{load}" in tex


def test_every_link_of_the_books_index_has_its_anchor(book):
    page = soup(book / "chapters" / "terms.html")
    assert len(page.select(".mjp-terms > ul > li")) == len(read_terms(TERMS))
    assert page.select_one("nav.bd-links a.current").text.strip() == "Index"
    links = [link["href"].split("#") for link in page.select(".mjp-terms a, .mjp-letters a")]
    texts = {
        file: (book / "chapters" / (file or "terms.html")).read_text("utf-8")
        for file in {file for file, _ in links}
    }
    anchors = {file: re.findall(r' id="([^"]+)"', text) for file, text in texts.items()}
    assert [link for link in links if anchors[link[0]].count(link[1]) != 1] == []


def test_a_link_shows_the_term_on_a_phone(visit):
    with visit("chapters/terms.html", "phone") as page:
        page.locator("#term-jump-chain strong").click()
        page.wait_for_url("**/jump-processes.html#*")
        page.wait_for_function("window.MathJax?.startup?.promise")
        page.evaluate("MathJax.startup.promise.then(() => 0)")
        expect(page.locator(":target + em")).to_have_text("jump chain")
        expect(page.locator(":target + em")).to_be_in_viewport(timeout=30_000)
