"""Gather the checks from the executed chapters into the reproduction report and report.json."""

import csv
import json
from collections import Counter
from pathlib import Path
from typing import Any

from book_execution import executed
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode

from mjplib.book.verdict import RECORD_KEY

Record = dict[str, Any]

RESULTS = Path(__file__).resolve().parent.parent / "data" / "results.csv"
REPORT_PAGE = "chapters/report"
_COLUMNS = {"Check": 34, "Kind": 10, "Predicted": 18, "Measured": 22, "Control rejected": 16}


def listed_results() -> list[Record]:
    """The results that the book promises to reproduce."""
    with RESULTS.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def problems(results: list[Record], checks: list[Record], known: set[str]) -> list[str]:
    """Each result without a passing check, and each check that failed or has no known id."""
    passing = {(check["result"], check["chapter"]) for check in checks if check["passed"]}
    return [
        *(
            f"result {result['id']} has no passing check in {result['chapter']}"
            for result in results
            if (result["id"], result["chapter"]) not in passing
        ),
        *(
            f"a check in {check['chapter']} has the unknown id {check['result']}"
            for check in checks
            if check["result"] not in known
        ),
        *(f"a check of {check['result']} failed" for check in checks if not check["passed"]),
    ]


class ReportPlaceholder(nodes.General, nodes.Element):
    """Stands for the report until every chapter has been read."""


class ReportDirective(SphinxDirective):
    """The whole report: a summary, then a section for each chapter."""

    def run(self) -> list[nodes.Node]:
        return [ReportPlaceholder()]


def _collect(app: Sphinx, doctree: nodes.document) -> None:
    """Keep this page's checks, and give each one's cell an anchor."""
    env: Any = app.env
    cells = {
        cell["cell_index"]: cell
        for cell in doctree.findall(nodes.container)
        if cell.get("nb_element") == "cell_code"
    }
    checks: list[Record] = []
    if notebook := executed(app.config, Path(env.docname).name):
        for index, cell in enumerate(notebook.cells):
            for output in cell.get("outputs", []):
                if record := output.get("metadata", {}).get(RECORD_KEY):
                    anchor = f"check-{len(checks) + 1}"
                    cells[index]["ids"].append(anchor)
                    chapter, link = Path(env.docname).name, f"{env.docname}.html#{anchor}"
                    checks.append(record | {"chapter": chapter, "link": link})
    env.metadata[env.docname]["checks"] = checks


def _all_checks(env: BuildEnvironment) -> list[Record]:
    return [check for name in sorted(env.all_docs) for check in env.metadata[name]["checks"]]


def _audit(app: Sphinx, env: BuildEnvironment) -> list[str]:
    unexecuted = {Path(name).stem for name in app.config.nb_execution_excludepatterns}
    results = [result for result in listed_results() if result["chapter"] not in unexecuted]
    checks = _all_checks(env)
    for problem in problems(results, checks, known={result["id"] for result in listed_results()}):
        logging.getLogger(__name__).warning(problem, location=REPORT_PAGE)
    return [REPORT_PAGE]  # it changes with every chapter, so it is always written again


def _fill_report(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    for placeholder in list(doctree.findall(ReportPlaceholder)):
        results, checks = listed_results(), _all_checks(app.env)
        tally = Counter(key for check in checks for key in ("passed", "statistical") if check[key])
        summary = (
            f"This build checked {len(results)} results with {len(checks)} checks, of which "
            f"{tally['passed']} passed. {tally['statistical']} of the checks are statistical."
        )
        content: list[nodes.Node] = [nodes.paragraph("", "", nodes.strong(text=summary))]
        for chapter in dict.fromkeys(result["chapter"] for result in results):
            title = app.env.titles.get(f"chapters/{chapter}", nodes.title(text=chapter)).astext()
            section = nodes.section("", nodes.title(text=title), ids=[f"report-{chapter}"])
            for result in results:
                if result["chapter"] == chapter:
                    own = [check for check in checks if check["result"] == result["id"]]
                    section += [_heading(result), _table(app, docname, own)]
            content.append(section)
        placeholder.replace_self(content)


def _heading(result: Record) -> nodes.paragraph:
    origin = f"{result['source']}, {result['place']}" if result["source"] else "Not in the sources"
    heading = nodes.paragraph(classes=["mjp-result"])
    heading += [nodes.strong(text=f"{result['title']}."), nodes.Text(f" {origin}. ")]
    heading += nodes.literal(text=result["id"])
    return heading


def _table(app: Sphinx, docname: str, checks: list[Record]) -> nodes.table:
    def row(cells: list[nodes.Node]) -> nodes.row:
        return nodes.row("", *(nodes.entry("", nodes.paragraph("", "", cell)) for cell in cells))

    body = nodes.tbody()
    for check in checks:
        page, anchor = check["link"].split(".html#")
        claim = nodes.Text(f"{'✓' if check['passed'] else '✗ FAILED'} {check['claim']}")
        texts = [check["kind"], check["predicted"], check["measured"]]
        texts.append(check["control"] if check["control_rejected"] else "–")
        link = make_refnode(app.builder, docname, page, anchor, claim)
        body += row([link, *map(nodes.Text, texts)])
    group = nodes.tgroup(cols=len(_COLUMNS))
    group += [nodes.colspec(colwidth=width) for width in _COLUMNS.values()]
    group += [nodes.thead("", row([nodes.Text(name) for name in _COLUMNS])), body]
    return nodes.table("", group, classes=["mjp-report", "colwidths-given"])


def _write_json(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.format != "html":
        return
    measured = Path(app.config.nb_execution_cache_path).parent
    costs = {
        Path(name).name: json.loads(path.read_text())
        for name in sorted(app.env.all_docs)
        if (path := measured / f"{Path(name).name}.cost.json").exists()
    }
    for name, content in (("report.json", _all_checks(app.env)), ("costs.json", costs)):
        (Path(app.outdir) / name).write_text(json.dumps(content, indent=1))


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_directive("reproduction-report", ReportDirective)
    app.connect("doctree-read", _collect)
    app.connect("env-updated", _audit)
    app.connect("doctree-resolved", _fill_report)
    app.connect("build-finished", _write_json)
    return {"parallel_read_safe": False}
