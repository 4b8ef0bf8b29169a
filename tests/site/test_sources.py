"""The table of sources, the report's summary and headings, and the one erratum with numbers."""

import json
import re
import subprocess
import sys
from collections import Counter

import book_report
import book_sources
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tests.site.pages import parsed

ITEMS = book_report.listed_items()
RESULTS = book_report.listed_results()
IDS = {result["id"] for result in RESULTS}
NUMBER = re.compile(r"\d+(?:\.\d+)*")


def article(book, name):
    return parsed(book / "chapters" / f"{name}.html").article


def title_of(page, label):
    """The title of a theorem or the caption of a figure. Other labels have neither."""
    element = page.find(id=label)
    if element is not None and element.name == "figure":
        return element.select_one(".caption-text").text
    if element is not None and "proof" in element.get("class", []):
        # Our own number must not pass for the source's.
        title = element.select_one(".admonition-title")
        return title.text.replace(title.select_one(".caption-number").text, "", 1)
    return None


def test_every_row_is_sound_and_no_item_is_listed_twice():
    assert [fault for item in ITEMS for fault in book_sources.faults(item, IDS)] == []
    assert max(Counter((item["work"], item["place"]) for item in ITEMS).values()) == 1


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"work": "nobody"}, "an unknown work"),
        ({"verdict": "well reproduced"}, "an unknown verdict"),
        ({"label": ""}, "no label"),
        ({"result": ""}, "a verdict and a result that disagree"),
        ({"verdict": "proved"}, "a verdict and a result that disagree"),
        ({"result": "b"}, "an unknown result"),
        ({"verdict": "left out", "result": "", "label": ""}, "no note"),
        ({"verdict": "left out", "result": "", "note": "Why."}, "a label"),
    ],
)
def test_the_audit_notices_each_kind_of_bad_row(change, fault):
    item = {"work": "astelarra", "place": "Lemma 1", "label": "lem", "note": ""}
    item |= {"verdict": "reproduced", "result": "a"}
    [found] = book_sources.faults(item | change, {"a"})
    assert f"Lemma 1 has {fault}" in found


def test_the_table_covers_every_result_that_has_a_source():
    sourced = [result for result in RESULTS if result["source"]]
    assert [result["id"] for result in sourced if not book_report.work_of(result, ITEMS)] == []


def test_reproduced_needs_a_check_and_no_failure():
    outcomes = [("a", True), ("b", True), ("b", False)]
    checks = [{"result": result, "passed": passed} for result, passed in outcomes]
    assert [book_report.reproduced(result, checks) for result in "abc"] == [True, False, False]


def test_an_unknown_label_fails_a_build(root, tmp_path):
    (tmp_path / "conf.py").write_text(
        f"import sys; sys.path[:0] = {[str(root), str(root / '_ext')]}\n"
        "from page_parts import link\n"
        "extensions = ['myst_nb', 'sphinx_proof', 'page_parts']\n"
        "def setup(app):\n"
        "    app.add_role('to', lambda _, raw, label, *rest: ([link('index', label)], []))\n"
    )
    (tmp_path / "index.rst").write_text(
        "Page\n====\n\n.. prf:theorem::\n   :label: thm-here\n\n   :to:`thm-here` :to:`thm-gone`\n"
    )
    command = [sys.executable, "-m", "sphinx", "-W", "-q", tmp_path, tmp_path / "html"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode != 0
    assert re.findall(r"unknown label ([\w-]+)", done.stderr) == ["thm-gone"], done.stderr


def test_a_theorem_or_figure_carries_its_number_in_the_source(book, chapter):
    page = article(book, chapter)
    missing = []
    for item in ITEMS:
        numbers = set(NUMBER.findall(item["place"]))
        if numbers and item["label"] and (title := title_of(page, item["label"])) is not None:
            author = book_report.WORKS[item["work"]].split(",")[0]
            _, _, credit = " ".join(title.split()).partition(author)
            if not numbers <= set(NUMBER.findall(credit)):
                missing.append(f"{item['label']} lacks '{author}, {item['place']}'")
    assert missing == []


def test_each_row_links_to_its_label_and_gives_its_verdict(book):
    rows = article(book, "sources").select(".mjp-sources tbody tr")
    report = article(book, "report")
    for item, row in zip(ITEMS, rows, strict=True):
        theirs, ours, verdict = row.select("td")
        assert theirs.strong.text == item["place"]
        assert verdict.p.text == item["verdict"]
        if item["label"]:
            assert ours.a["href"].split("#")[1].removeprefix("equation-") == item["label"]
        if item["result"]:
            assert report.find(id=verdict.p.select("a")[-1]["href"].removeprefix("report.html#"))


def test_each_heading_of_the_report_links_to_its_theorem(book):
    report = article(book, "report")
    for result in RESULTS:
        heading = report.find(id=f"result-{result['id']}").parent
        assert heading.a["href"].endswith(f"#{result['label']}")


def test_the_summary_adds_up(book):
    checks = json.loads((book / "report.json").read_text())
    rows = article(book, "report").select(".mjp-summary tbody tr")
    # Results, checks passed, checks made, corrections. A dash is no correction.
    texts = [" ".join(cell.text for cell in row.select("td")[1:]) for row in rows]
    counts = np.array([NUMBER.findall(text.replace("–", "0")) for text in texts], dtype=int)
    errata = article(book, "errata")
    entries = len(errata.select("dt")) - len(errata.select("#where-we-had-to-choose dt"))
    expected = [len(RESULTS), len(checks), len(checks), entries]
    assert counts[:-1].sum(axis=0).tolist() == counts[-1].tolist() == expected


def test_the_waves_of_the_erratum_to_kontorovskys_section_4_2():
    alpha, beta, delta, sigma, rho, gamma, eta = 0.7, 0.2, 0.2, 1, 30, 0.01, 0.01
    target = np.log(alpha / beta) + delta

    def growth(t, logarithms):  # of the system (4.2.1), with equal efforts
        I, W, a = np.exp(logarithms)
        signal = rho * I + sigma * (target - a) + eta * (target - W)
        return [alpha * np.exp(-a) * (1 - I) - beta, signal, gamma * (W - a)]

    times = np.arange(4000, 10_000, 0.25)
    start = np.log([0.4, 0.1, 0.5])
    solution = solve_ivp(growth, (0, 10_000), start, "LSODA", times, rtol=1e-9, atol=1e-9)
    peaks = np.exp(solution.y[0]).reshape(3, -1).max(axis=1)
    assert peaks == pytest.approx([0.24] * 3, abs=0.005)
