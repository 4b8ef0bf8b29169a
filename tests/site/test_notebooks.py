"""The .ipynb that each chapter offers."""

import os
import re

import nbformat
import pytest
from book_execution import notebooks
from bs4 import BeautifulSoup
from nbclient import NotebookClient
from plain_markdown import Translator

NAMES = {"thm-a": "Theorem 2.1", "eq-a": "(2.3)", "ex-a": "Exercise 2.4"}
WORKS = {"kurtz": ("Kurtz", "1970"), "norris": ("Norris", "1998")}


def offered(book, name):
    page = BeautifulSoup((book / f"chapters/{name}.html").read_text("utf-8"), "html.parser")
    link = page.select_one(".dropdown-download-buttons a.btn-download-notebook-button")
    return page, nbformat.read(book / "chapters" / link["href"], as_version=4)


def code(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


@pytest.mark.parametrize("name", notebooks())
def test_a_page_with_code_offers_it_with_plain_text_and_the_books_numbers(book, name):
    page, notebook = offered(book, name)
    nbformat.validate(notebook)
    assert code(notebook) == code(notebooks()[name])
    assert not any(cell.get("outputs") for cell in notebook.cells)
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    solutions = [cell for cell in notebook.cells if cell.source.startswith("**Solution to")]
    assert len(solutions) == len(page.select(".solution"))
    assert all(cell.metadata.jupyter.source_hidden for cell in solutions)
    text = "\n".join(texts)
    assert not re.search(r":::|\{[a-z:]+\}`|\.md[)#]|^\([\w-]+\)=|\$\$ \(", text, re.MULTILINE)
    for number in page.article.select(".caption-number"):
        assert f"**{number.text.strip()}" in text
    for number in page.article.select(".eqno"):
        assert rf"\tag{{{number.text.strip('()#')}}}" in text


def test_a_downloaded_notebook_runs_in_an_empty_folder_with_a_live_slider(book, tmp_path):
    _, notebook = offered(book, "gronwall-euler")
    environment = {name: value for name, value in os.environ.items() if name != "MJPLIB_STATIC"}
    NotebookClient(notebook, timeout=300).execute(cwd=str(tmp_path), env=environment)
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    assert any("application/vnd.jupyter.widget-view+json" in data for data in shown)
    assert not any("mjp-slider" in data.get("text/html", "") for data in shown)


def test_a_theorem_becomes_a_quotation_with_its_formula_on_one_line():
    text = ":::{prf:theorem} Name\n:label: thm-a\n\nIf $c\n= d$,\n\n$$\na\n> b\n$$ (eq-a)\n:::"
    assert Translator(NAMES, WORKS).cells(text)[0][0].splitlines() == [
        "> **Theorem 2.1 (Name)**",
        ">",
        "> If $c = d$,",
        ">",
        r"> $$\begin{equation*} a > b \tag{2.3} \end{equation*}$$",
    ]


def test_references_become_words():
    text = "{prf:ref}`thm-a`, {eq}`eq-a`, {cite:t}`kurtz` {cite:p}`kurtz,norris`, [next](b.md)"
    assert Translator(NAMES, WORKS).prose(text) == (
        "Theorem 2.1, (2.3), Kurtz (1970) (Kurtz, 1970; Norris, 1998), next"
    )


def test_a_solution_is_folded_in_every_cell_that_it_reaches():
    plain = Translator(NAMES, WORKS)
    assert plain.cells("Why?\n\n:::{solution-start} ex-a\n:class: dropdown\n:::\n\nSo.") == [
        ("Why?", False),
        ("**Solution to Exercise 2.4**\n\nSo.", True),
    ]
    assert plain.cells("More.") == [("More.", True)]
    assert plain.cells(":::{solution-end}\n:::\n\nAfter.") == [("After.", False)]


@pytest.mark.parametrize(
    "text", ["{eq}`culprit`", "{cite:t}`culprit`", "{culprit}`a`", ":::{culprit}\nText.\n:::"]
)
def test_what_cannot_be_translated_is_named(text):
    with pytest.raises(ValueError, match="culprit"):
        Translator(NAMES, WORKS).cells(text)
