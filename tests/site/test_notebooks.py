"""The notebooks that readers get: those of the download menu, and those of notebooks/."""

import os
import re

import nbformat
import pytest
import write_notebooks
from book_execution import notebooks
from book_notebooks import portable
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from plain_markdown import Translator

from assignments.master import read_masters
from assignments.student_version import student_version
from tests.site.pages import parsed

LINK = re.compile(r"\[((?:[^\[\]$]|\$[^$]+\$)*)\]\(([\w:/.%~-]+\.(?:ipynb|html|whl))\)")


def offered(book, name):
    page = parsed(book / f"chapters/{name}.html")
    link = page.select_one(".dropdown-download-buttons a.btn-download-notebook-button")
    return page, nbformat.read(book / "chapters" / link["href"], as_version=4)


def code(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


def text(notebook):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def is_folded(cell):
    if cell.cell_type == "markdown":
        return cell.source.startswith("<details")
    return cell.metadata.get("jupyter", {}).get("source_hidden", False)


@pytest.mark.parametrize("name", notebooks())
def test_a_page_with_code_offers_it_with_plain_text_and_the_books_numbers(book, name):
    page, notebook = offered(book, name)
    nbformat.validate(notebook)
    own = code(notebooks()[name])
    first, *added = code(notebook)[: -len(own)]
    assert code(notebook)[-len(own) :] == own
    assert notebook.cells[0].source == first and "find_spec" in first
    if page.select(".mjp-check"):
        assert [source.splitlines()[-1] for source in added] == ["check.keep_going()"]
    assert not any("keep_going" in source for source in own)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    solutions = [cell for cell in notebook.cells if "<b>Solution to" in cell.source]
    assert len(solutions) == len(page.select(".solution")) and all(map(is_folded, solutions))
    words = text(notebook)
    assert not re.search(r":::|\{[a-z:]+\}`|\.md[)#]|^\([\w-]+\)=|\$\$ \(", words, re.MULTILINE)
    assert ".ipynb)" not in words, "a download travels alone"
    for number in page.article.select(".caption-number"):
        assert f"**{number.text.strip()}" in words
    for number in page.article.select(".eqno"):
        assert rf"\tag{{{number.text.strip('()#')}}}" in words
    for citation in page.article.select(".bibtex-citation"):
        assert all(year.text in words for year in citation.select("a"))


@pytest.mark.parametrize("name", notebooks())
def test_binders_notebook_is_the_built_books_but_for_its_links(book, after_postbuild, name):
    written = nbformat.read(after_postbuild / "notebooks" / f"{name}.ipynb", as_version=4)
    ours, books = (
        [(LINK.sub(r"\1", cell.source), cell.metadata) for cell in notebook.cells]
        for notebook in (written, offered(book, name)[1])
    )
    assert ours == books


def test_postbuild_runs_no_chapter_and_writes_every_page_with_live_links(root, after_postbuild):
    folder = after_postbuild / "notebooks"
    assert not (after_postbuild / "_build" / "executed").exists()
    pages = {path.stem for path in (root / "chapters").glob("*.md")}
    assert {path.stem for path in folder.glob("*.ipynb")} == pages
    targets = set()
    for path in folder.glob("*.ipynb"):
        words = text(nbformat.read(path, as_version=4))
        assert not re.search(r"^:::|\{[a-z:]+\}`|\.md[)#]", words, re.MULTILINE), path.name
        targets |= {target for _, target in LINK.findall(words) if "://" not in target}
    assert [target for target in targets if not (folder / target).is_file()] == []
    for name, master in read_masters().items():
        assert f"assignments/{name}.ipynb" in targets
        assert nbformat.read(folder / f"assignments/{name}.ipynb", 4) == student_version(master)


def test_writing_again_loses_no_readers_work(tmp_path):
    def write(**files):
        fresh = tmp_path / "-".join(files.values())
        fresh.mkdir()
        for name, content in files.items():
            (fresh / name).write_text(content)
        kept = write_notebooks.update(folder, fresh)
        return [path.name for path in kept], {p.name: p.read_text() for p in folder.glob("[!.]*")}

    folder = tmp_path / "notebooks"
    write(saved="1", untouched="1", dropped="1")
    (folder / "saved").write_text("mine")
    (folder / "own").write_text("mine")
    for version in "23":
        assert write(saved=version, untouched=version) == (
            ["saved"],
            {"saved": "mine", "own": "mine", "untouched": version},
        )
    (folder / "saved").unlink()
    assert write(saved="4") == ([], {"saved": "4", "own": "mine"})


@pytest.fixture
def small():
    """A reader's notebook whose check fails."""
    failing = "check.every_path('id', 'claim', holds=[False])"
    cells = [
        new_markdown_cell("# Title"),
        new_code_cell("from mjplib.book import check", metadata={"tags": ["setup"]}),
        new_code_cell(failing, metadata={"tags": ["check"]}),
        new_code_cell("print('the end')"),
    ]
    return portable(new_notebook(cells=cells), Translator({}, {}), "Book")


def test_the_setup_is_open_under_its_heading_and_the_check_is_folded(small):
    heading, setup, check, _ = small.cells[-4:]
    assert heading.source.startswith("**Numbers worth changing")
    assert is_folded(check) and not is_folded(setup)


def test_a_failed_check_stops_a_reader_only_without_the_visible_line(small, tmp_path):
    (line,) = [cell for cell in small.cells if "keep_going" in cell.source]
    assert not is_folded(line)
    NotebookClient(small, timeout=300).execute(cwd=str(tmp_path))
    assert "may not apply" in small.cells[-2].outputs[0].data["text/plain"]
    assert small.cells[-1].outputs[0].text == "the end\n"
    small.cells.remove(line)
    with pytest.raises(CellExecutionError, match="CheckFailed"):
        NotebookClient(small, timeout=300).execute(cwd=str(tmp_path))


def test_a_downloaded_notebook_runs_in_an_empty_folder_with_a_live_slider(book, tmp_path):
    _, notebook = offered(book, "gronwall-euler")
    environment = {name: value for name, value in os.environ.items() if name != "MJPLIB_STATIC"}
    NotebookClient(notebook, timeout=300).execute(cwd=str(tmp_path), env=environment)
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    assert any("application/vnd.jupyter.widget-view+json" in data for data in shown)
    assert not any("mjp-slider" in data.get("text/html", "") for data in shown)
    assert not any("may not apply" in data.get("text/plain", "") for data in shown)
