"""Lay a chapter out as a lesson: each result's checks fold under one line."""

from typing import Any

from docutils import nodes
from page_parts import reference
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

_logger = logging.getLogger(__name__)


class Reproduced(nodes.General, nodes.Element):
    """A fold. Once a page is read, it holds a `Line` and the cell of the checks."""


class Line(nodes.General, nodes.TextElement):
    """What shows of a fold while it is closed."""


class ReproducedDirective(SphinxDirective):
    """The first paragraph says what was reproduced, and the others give the reasons.

    A cell with the tag ``check`` must follow. An argument replaces the word "Reproduced".
    """

    has_content = True
    optional_arguments = 1
    final_argument_whitespace = True

    def run(self) -> list[nodes.Node]:
        fold = Reproduced(word="".join(self.arguments))
        self.set_source_info(fold)
        self.state.nested_parse(self.content, self.content_offset, fold)
        if not fold.children or not isinstance(fold[0], nodes.paragraph):
            raise self.error("begin with a sentence that says what was reproduced")
        return [fold]


def _is_cell(node: nodes.Node | None, tag: str | None = None) -> bool:
    if not isinstance(node, nodes.container) or node.get("nb_element") != "cell_code":
        return False
    return tag is None or tag in node["cell_metadata"].get("tags", [])


def _in_solution(node: nodes.Element) -> bool:
    return node.tagname == "solution_node" or (bool(node.parent) and _in_solution(node.parent))


def _fold_checks(app: Sphinx, tree: nodes.document) -> None:
    for fold in list(tree.findall(Reproduced)):
        cell = fold.next_node(descend=False, siblings=True)
        if not _is_cell(cell, "check"):
            _logger.warning("a cell with the tag check must follow this directive", location=fold)
            fold.parent.remove(fold)
            continue
        cell.parent.remove(cell)
        sentence, *reasons = fold.children
        word = fold["word"] or ("Checked" if _in_solution(fold) else "Reproduced")
        line = Line("", "", nodes.strong(text=f"{word}:"), nodes.Text(" "), *sentence.children)
        explained = reference(
            app.env.docname, "std:ref", "how-a-check-decides", "How a check decides"
        )
        reasons.append(nodes.paragraph("", "", explained))
        code, *rows = cell.children
        cell[:] = [*rows, nodes.container("", *reasons, classes=["mjp-reasons"]), code]
        fold[:] = [line, cell]


def _place_setup(app: Sphinx, tree: nodes.document) -> None:
    """The cell of imports must run first, but the page opens with its question and its figure."""
    for cell in list(tree.findall(lambda node: _is_cell(node, "setup"))):
        opening = cell.parent
        later = opening.children[opening.index(cell) + 1 :]
        lesson = next(filter(_starts_lesson, later), None)
        invitation = nodes.paragraph(classes=["mjp-invitation"])
        invitation += [
            nodes.strong(text="Numbers worth changing."),
            nodes.Text(" This page is a notebook, which you can "),
            reference(app.env.docname, "std:doc", "/chapters/running", "run yourself"),
            nodes.Text(". Within the ranges below, it takes about a minute at most."),
        ]
        opening.remove(cell)
        opening.insert(opening.index(lesson) if lesson else len(opening), [invitation, cell])


def _starts_lesson(node: nodes.Node | None) -> bool:
    # A section's label comes just before it, and the two must stay together.
    if isinstance(node, nodes.target):
        return _starts_lesson(node.next_node(descend=False, siblings=True))
    return isinstance(node, nodes.section) or (_is_cell(node) and not _is_cell(node, "hide-input"))


def _unlink_lines(app: Sphinx, tree: nodes.document, page: str) -> None:
    """A click on the line unfolds it, so a reference there keeps its words and loses its link."""
    if app.builder.format == "html":
        for line in tree.findall(Line):
            for link in list(line.findall(nodes.reference)):
                link.parent.replace(link, link.children)


def _writing(opening: str, closing: str) -> tuple[Any, Any]:
    return (
        lambda writer, node: writer.body.append(opening),
        lambda writer, node: writer.body.append(closing),
    )


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_directive("reproduced", ReproducedDirective)
    app.add_node(Reproduced, html=_writing('<details class="mjp-reproduced">', "</details>\n"))
    app.add_node(Line, html=_writing('<summary><span class="mjp-tick">✓</span> ', "</summary>"))
    app.connect("doctree-read", _fold_checks)
    app.connect("doctree-read", _place_setup)
    app.connect("doctree-resolved", _unlink_lines, priority=900)
    return {"parallel_read_safe": True}
