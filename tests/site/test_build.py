import json
import re
import subprocess
import sys

import book_execution
import book_report
import nbformat
import pytest
from nbclient.exceptions import CellExecutionError

from mjplib.book import formulas
from mjplib.book.judging import LEVEL
from tests.site.pages import parsed


@pytest.fixture(scope="module")
def checks(book):
    return json.loads((book / "report.json").read_text())


def article(book, name):
    return parsed(book / f"{name}.html").article


def test_every_result_has_a_passing_check_and_every_check_a_known_id(checks):
    results = book_report.listed_results()
    ids = {result["id"] for result in results}
    assert len(ids) == len(results)
    assert book_report.problems(results, checks, ids) == []


def test_the_audit_notices_each_kind_of_gap():
    results = [{"id": name, "chapter": "one"} for name in "abc"]
    check = {"chapter": "one", "kind": "value", "claim": "It is 1", "control": "2", "passed": True}
    checks = [
        check | {"result": "a", "control": None},
        check | {"result": "a", "control": None, "kind": "identity"},
        check | {"result": "b", "passed": False},
        check | {"result": "z"},
    ]
    assert book_report.problems(results, checks, set("abc")) == [
        "result b has no passing check in one",
        "result c has no passing check in one",
        "a check in one has the unknown id z",
        "a check of b failed",
        "a check of a in one has no control: It is 1",
    ]


def test_every_check_but_an_identity_rejects_a_control(checks):
    assert all(check["control_rejected"] for check in checks if check["kind"] != "identity")


def test_statistical_checks_rarely_fail_by_chance(checks):
    statistical = [check for check in checks if check["statistical"]]
    assert 0 < len(statistical) * LEVEL <= 0.005


def test_the_report_links_to_the_cell_of_each_check(book, checks):
    links = {a["href"] for a in article(book, "chapters/report").select(".mjp-report a")}
    assert links == {check["link"].removeprefix("chapters/") for check in checks}
    pages = {name: article(book, f"chapters/{name}") for name in {c["chapter"] for c in checks}}
    for check in checks:
        anchor = pages[check["chapter"]].find(id=check["link"].split("#")[1])
        cell = anchor if "cell" in anchor.get("class", []) else anchor.find_parent(class_="cell")
        for words, _ in formulas.pieces(check["claim"]):
            assert words in cell.select_one(".cell_output").text


def test_a_chapter_has_its_parts(book, chapter):
    page = article(book, f"chapters/{chapter}")
    solved = page.select(".exercise:not([id^='pb-'])")
    assert len(solved) == len(page.select(".solution.dropdown")) >= 4
    assert all(solution.select(".mjp-check") for solution in page.select(".solution"))
    assert page.select(".mjp-slider")
    for image in page.select("img"):
        assert len(image["alt"].split()) >= 5, image["alt"]
        moving = image.find_parent(class_=["mjp-slider", "mjp-live"])
        assert moving.select(".mjp-caption") if moving else image.find_parent("figure").figcaption
    assert not re.search(r":::|```|\{(prf:ref|eq|cite|numref)", page.text)


def test_each_check_is_folded_under_one_line(book, chapter):
    page = article(book, f"chapters/{chapter}")
    assert all(row.find_parent(class_="mjp-reproduced") for row in page.select(".mjp-check"))
    for fold in page.select(".mjp-reproduced"):
        assert fold.select(".mjp-check") and fold.select(".cell_input")
        assert not fold.has_attr("open") and not fold.summary.select("a")


def test_a_chapter_opens_with_its_figure_and_then_its_numbers(book, chapter):
    opening = article(book, f"chapters/{chapter}").select(".cell")
    assert opening[0].select("img")
    first_open = next(cell for cell in opening if "tag_hide-input" not in cell["class"])
    assert "tag_setup" in first_open["class"]
    assert first_open.find_parent("section").h1


def test_a_chapter_fits_in_binders_memory(book, chapter):
    assert 0 < json.loads((book / "costs.json").read_text())[chapter]["peak_megabytes"] < 1000


def test_the_chapters_code_passes_ruff(root, tmp_path):
    for name, notebook in book_execution.notebooks().items():
        nbformat.write(notebook, tmp_path / f"{name}.ipynb")
    notebooks = sorted(tmp_path.glob("*.ipynb"))
    assert notebooks
    # Cells are written to be read. So they carry no annotations, name what a loop counts, spell out
    # an if, write inequalities as the text does, and round a number that a reader may change.
    allowed = "ANN,I001,B007,SIM108,SIM300,RUF057"
    command = ["ruff", "check", "--config", root / "pyproject.toml", "--ignore", allowed]
    done = subprocess.run([sys.executable, "-m", *command, *notebooks], capture_output=True)
    assert done.returncode == 0, done.stdout.decode()


def test_a_failed_check_stops_a_chapter(tmp_path):
    code = "from mjplib.book import check; check.every_path('id', 'claim', holds=[False])"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    with pytest.raises(CellExecutionError, match="CheckFailed"):
        book_execution.execute(notebook, tmp_path / "cost.json", timeout=120)


def test_chapters_run_again_when_the_package_the_data_or_the_seed_change(tmp_path, monkeypatch):
    monkeypatch.delenv("MJPLIB_SEED", raising=False)
    hashes = [book_execution.inputs_hash(tmp_path)]
    for name in ("mjplib/model/a.py", "data/b.csv"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text("1")
        hashes.append(book_execution.inputs_hash(tmp_path))
    assert book_execution.inputs_hash(tmp_path) == hashes[-1]
    monkeypatch.setenv("MJPLIB_SEED", "5")
    assert len({*hashes, book_execution.inputs_hash(tmp_path)}) == 4
