"""The TeX source of the PDF. Nothing here needs TeX."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from book_execution import notebooks
from pdf_solutions import move_solutions

from tests.site import small_book

SOLVED = """\
# Sums

$$a$$ (eq-before)

:::{exercise} Find $R_0$
:label: ex-find

What is it?
:::

::::{solution} ex-find
$$b$$ (eq-first)

$$c$$ (eq-second)

:::{figure} /plot.png
:name: fig-inside

A plot.
:::
::::

$$d$$ (eq-after)

See {eq}`eq-second` and {numref}`fig-inside`.
"""


@pytest.fixture(scope="module")
def tex(book, root):
    command = [Path(sys.executable).with_name("jupyter-book"), "build", root, "--builder", "latex"]
    # No --all: `book` has just read every page, and the TeX is written afresh in any case.
    done = subprocess.run([*command, "-W", "-n", "-q"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-10_000:]
    return (book.parent / "latex" / "from-jumps-to-flows.tex").read_text("utf-8")


def test_the_parts_follow_the_table_of_contents(tex, root):
    parts = yaml.safe_load((root / "_toc.yml").read_text("utf-8"))["parts"]
    assert re.findall(r"\\book(back)?part\{(.*?)\}", tex) == [
        *(("", part["caption"]) for part in parts if part.get("numbered")),
        ("", "Solutions"),
        *(("back", part["caption"]) for part in parts if not part.get("numbered")),
    ]
    assert re.findall(r"\\chapter\{(.*)\}", tex.split(r"\bookpart")[0]) == ["Preface"]


def test_every_check_slider_proof_and_solution_is_typeset(tex, root):
    text = "".join(path.read_text("utf-8") for path in root.glob("chapters/*.md"))
    assert tex.count(r"\bookpassed") == text.count(":::{reproduced}")
    assert tex.count(r"\bookqed") == text.count(":::{prf:proof}")
    assert tex.count("{booksolution}") == text.count(":::{solution-start}")
    assert tex.count("{bookstill}") == len(re.findall(r"^(?:slider|live)\(", text, re.MULTILINE))
    assert "<div" not in tex


def test_folded_code_is_left_out(tex):
    cells = [cell for notebook in notebooks().values() for cell in notebook.cells]
    tags = [cell.metadata.get("tags", []) for cell in cells if cell.cell_type == "code"]
    shown = sum(not {"hide-input", "remove-input", "check"} & set(own) for own in tags)
    assert tex.count("{cell_input}") == shown < len(tags)


def test_every_theorem_has_its_number_and_every_reference_its_label(tex):
    theorems = re.findall(r"\{note\}\{(?:Theorem|Lemma|Proposition|Corollary) (\S*)", tex)
    assert theorems and all(re.match(r"\d+\.\d+", number) for number in theorems)
    labels = set(re.findall(r"\\label\{(?:\\detokenize\{)?([^{}]+)\}", tex))
    targets = set(re.findall(r"\\hyperref\[(?:\\detokenize\{)?([^{}\]]+)", tex))
    pages = re.findall(r"\\book(?:pages|tosolution|toexercise)\{([^{}]+)\}", tex)
    assert targets and pages and (targets | set(",".join(pages).split(","))) - labels == set()


def test_the_solutions_are_at_the_back_and_point_both_ways(tex):
    chapters, back = tex.split(r"\bookpart{Solutions}")
    forth = re.findall(r"\\booktosolution\{(.*?)\}", chapters)
    headings = re.findall(r"\\label\{([^{}]+)\}.*Solution to Exercise (\d+).*toexercise", back)
    assert forth == [label for label, _ in headings]
    assert len(forth) == tex.count("{booksolution}") > 0
    numbers = re.findall(r"\\booksolutionsof\{(\d+)\}", back)
    assert numbers == list(dict.fromkeys(chapter for _, chapter in headings))


def test_what_is_numbered_in_a_solution_keeps_its_number(tmp_path):
    (tmp_path / "plot.png").touch()
    pages = {"sums": SOLVED}
    assert small_book.build(tmp_path, pages, "latex", "sphinx.ext.mathjax", move_solutions) == ""
    tex = (tmp_path / "latex" / "book.tex").read_text("utf-8")
    steps = (
        r"\\setcounter\{[ef]\w+\}\{\d\}|\\booksolutionsof\{\d\}|\\label\{[^}]*sums:(?:eq|fig)-\w+"
    )
    assert [step.split(":")[-1] for step in re.findall(steps, tex)] == [
        "eq-before",
        r"\setcounter{equation}{3}",
        r"\setcounter{figure}{1}",
        "eq-after",
        r"\booksolutionsof{1}",
        r"\setcounter{equation}{1}",
        r"\setcounter{figure}{0}",
        "eq-first",
        "eq-second",
        "fig-inside",
    ]
    assert r"Solution to Exercise 1.1 (Find \(R_0\))" in tex


def test_the_index_comes_last_after_the_bibliography(tex):
    assert re.findall(r"\\chapter\{(.*)\}", tex)[-2:] == ["Bibliography", "Index"]
    bibliography, index = tex.split(r"\chapter{Bibliography}")[1].split(r"\chapter{Index}")
    assert r"\bibitem" in bibliography and r"\bibitem" not in index
    assert r"\bookterm" in index


def test_make_pdf_says_what_to_install_when_tex_is_missing(root, tmp_path):
    if not (make := shutil.which("make")):
        pytest.skip("make is not installed")
    command = [make, "-o", ".venv/ready", "pdf"]
    done = subprocess.run(command, cwd=root, env={"PATH": tmp_path}, capture_output=True, text=True)
    assert done.returncode != 0
    assert "apt-get install latexmk texlive-xetex" in done.stderr
    assert "jupyter-book" not in done.stdout
