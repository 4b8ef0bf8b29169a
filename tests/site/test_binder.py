"""The Binder button, which exists only when the repository's address is given."""

import subprocess
import sys

import pytest
import yaml
from book_binder import launch_address
from bs4 import BeautifulSoup
from sphinx.errors import ConfigError

NOTEBOOK = "---\nfile_format: mystnb\nkernelspec: {name: python3}\n---\n# One\n"


def buttons(page):
    soup = BeautifulSoup(page.read_text("utf-8"), "html.parser")
    return [link["href"] for link in soup.select("a[href*='mybinder']")]


@pytest.mark.parametrize(
    ("url", "branch", "ending"),
    [
        ("https://github.com/owner/name", "", "gh/owner/name/main"),
        ("https://github.com/owner/my.name.git", "", "gh/owner/my.name/main"),
        ("https://github.com/owner/name/", "term/one", "gh/owner/name/term%2Fone"),
        ("https://gitlab.com/group/part/name", "", "gl/group%2Fpart%2Fname/main"),
        ("https://git.example.org/a/b", "", "git/https%3A%2F%2Fgit.example.org%2Fa%2Fb/main"),
    ],
)
def test_the_address_follows_the_repository(monkeypatch, url, branch, ending):
    monkeypatch.setenv("BOOK_REPO_URL", url)
    monkeypatch.setenv("BOOK_REPO_BRANCH", branch)
    assert launch_address() == f"https://mybinder.org/v2/{ending}"


@pytest.mark.parametrize(
    "url",
    [
        "owner/name",
        "git@github.com:owner/name.git",
        "https://github.com/owner",
        "https://github.com/owner/name/tree/main",
        "https://github.com/owner/name?tab=readme",
        "https://me:secret@github.com/owner/name",
    ],
)
def test_a_bad_address_is_refused(monkeypatch, url):
    monkeypatch.setenv("BOOK_REPO_URL", url)
    with pytest.raises(ConfigError, match="BOOK_REPO_URL must be") as refusal:
        launch_address()
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize("url", ["", "https://github.com/owner/name"])
def test_a_notebook_has_the_button_only_with_an_address(root, tmp_path, monkeypatch, url):
    monkeypatch.setenv("BOOK_REPO_URL", url)
    monkeypatch.delenv("BOOK_REPO_BRANCH", raising=False)
    (tmp_path / "conf.py").write_text(
        f"import sys; sys.path.append({str(root / '_ext')!r})\n"
        "extensions = ['myst_nb', 'book_binder']\n"
        "html_theme, nb_execution_mode = 'sphinx_book_theme', 'off'\n"
    )
    (tmp_path / "index.md").write_text("# Text\n\n```{toctree}\none\n```\n")
    (tmp_path / "one.md").write_text(NOTEBOOK)
    command = [sys.executable, "-m", "sphinx", "-q", tmp_path, tmp_path / "_build" / "html"]
    subprocess.run(command, check=True)
    expected = ["https://mybinder.org/v2/gh/owner/name/main?urlpath=lab/tree/one.md"] if url else []
    assert buttons(tmp_path / "_build/html/one.html") == expected
    assert buttons(tmp_path / "_build/html/index.html") == []


def test_the_book_invents_no_address(book, chapter):
    page = book / "chapters" / f"{chapter}.html"
    address = launch_address()
    assert buttons(page) == (
        [f"{address}?urlpath=lab/tree/chapters/{chapter}.md"] if address else []
    )
    assert "executablebooks/jupyter-book" not in page.read_text("utf-8")


def test_the_workflow_publishes_only_a_tested_book_with_its_own_address(root):
    jobs = yaml.safe_load((root / ".github/workflows/book.yml").read_text())["jobs"]
    assert "github.repository" in jobs["test"]["env"]["BOOK_REPO_URL"]
    assert {"run": "make test"} in jobs["test"]["steps"]
    assert jobs["publish"]["needs"] == "test"
