"""Shape the book for print. The TeX commands used here are in _latex/jumpsbook.sty."""

import re
from collections.abc import Mapping
from html import unescape
from typing import Any

from book_checks import Reproduced
from docutils import nodes
from pdf_nodes import label, tex, wrap
from pdf_solutions import move_solutions
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.builders.latex.nodes import thebibliography
from sphinx.transforms.post_transforms import SphinxPostTransform

_FIRST_FRAME = re.compile(r'alt="([^"]*)" data-value="[^"]*">')
_CAPTION = re.compile(r'<p class="mjp-caption">(.*?)</p>')
_FORMULA = re.compile(r'<span class="math">\\\((.*?)\\\)</span>')
_LIVE = "A still of a figure that is live on the web page. "
_GROWING = re.compile(r"\\(left|right)(\.|(?![a-zA-Z]))")
_ROWS_ON_A_PAGE = 12


def drop_folded_code(tree: nodes.Element) -> None:
    """Paper cannot unfold, and the folded code only draws figures."""
    for cell in list(tree.findall(nodes.container)):
        if cell.get("hide_mode") == "input":
            cell[:] = [part for part in cell if part.get("nb_element") != "cell_code_source"]


def print_only_the_verdicts(tree: nodes.Element) -> None:
    """Of each result's checks, only the line is printed. The report has the rows."""
    for fold in list(tree.findall(Reproduced)):
        line, cell = fold.children
        cell.clear()  # it stays for its anchors
        row = nodes.paragraph("", "", tex(r"\bookpassed{}"), *line.children)
        fold.parent.replace(fold, [cell, nodes.container("", row, classes=["bookcheck"])])


def still_sliders(tree: nodes.Element) -> None:
    """Show one picture of each slider and live figure, and say what it shows."""
    for bundle in list(tree.findall(nodes.container)):
        if bundle.get("nb_element") != "mime_bundle":
            continue
        forms = {form["mime_type"]: form for form in bundle}
        html = forms["text/html"].astext() if "text/html" in forms else ""
        if 'class="mjp-slider"' in html and (frame := _FIRST_FRAME.search(html)):
            words = _slider_caption(html, unescape(frame[1]))
            still = nodes.container("", *forms["image/png"], words, classes=["bookstill"])
            bundle.replace_self(still)
        elif html.startswith('<div class="mjp-live"'):
            words = nodes.paragraph("", "", nodes.emphasis(text=_LIVE), *_caption(html))
            bundle.replace_self(
                nodes.container("", *forms["image/png"], words, classes=["bookstill"])
            )


def _slider_caption(html: str, alt: str) -> nodes.paragraph:
    """The slider's caption and the value shown. With no caption, the picture's description."""
    if not (caption := _caption(html)):
        return nodes.paragraph(text=f"A still of the slider. {alt}")
    value = nodes.Text(f" This still of the slider has {alt.rpartition(' Here ')[2]}")
    return nodes.paragraph("", "", *caption, value)


def _caption(html: str) -> list[nodes.Node]:
    """An output's caption. It is read from the HTML, as MyST-NB drops an output's metadata."""
    pieces = _FORMULA.split(caption[1]) if (caption := _CAPTION.search(html)) else []
    return [
        nodes.math(piece, piece) if index % 2 else nodes.Text(piece)
        for index, piece in enumerate(map(unescape, pieces))
    ]


def unbox_proofs(tree: nodes.Element) -> None:
    """sphinx-proof writes a proof as a box with no title, whose end is not marked."""
    for box in list(tree.findall(nodes.admonition)):
        if box["classes"][:2] == ["proof", "proof"]:
            opening = box.next_node(nodes.Text)
            rest = nodes.Text(opening.removeprefix("Proof."))
            opening.parent.replace(opening, [nodes.emphasis(text="Proof."), rest])
            last = box[-1] if isinstance(box[-1], nodes.paragraph) else box
            last += tex(r"\bookqed{}")
            box.parent.replace(box, nodes.container("", *box.children, classes=["bookproof"]))


def keep_statements_whole(tree: nodes.Element) -> None:
    """A theorem or an exercise stays on one page."""
    for box in list(tree.findall(nodes.Element)):
        if box.tagname == "exercise_enumerable_node":
            # sphinx-exercise leaves out the label at which Sphinx aims a reference.
            wrap(box, "bookwhole").insert(0, label(box["docname"], box["label"]))
        elif "realtype" in box:
            # sphinx-proof's label has no anchor, so a link would open the start of the section.
            wrap(box, "bookwhole").insert(0, tex(r"\phantomsection"))


def label_cells(tree: nodes.Element) -> None:
    """The report links to the cell of each check, and Sphinx gives a container no label."""
    for page in tree.findall(addnodes.start_of_file):
        for cell in page.findall(nodes.container):
            if cell.get("nb_element") == "cell_code":
                cell[:0] = [label(page["docname"], anchor) for anchor in cell["ids"]]


def name_pages(tree: nodes.Element, titles: Mapping[str, nodes.title]) -> None:
    """sphinx-proof finds a theorem's page by its title, and loses the number if it has a ’."""
    for section in tree.findall(nodes.section):
        if "docname" in section:
            section["names"].append(titles[section["docname"]].astext().lower())


def lay_out_report(tree: nodes.Element) -> None:
    """A result's table stays with its heading, unless it is so long that it must break."""
    for table in list(tree.findall(nodes.table)):
        if "mjp-report" in table["classes"]:
            # TeX cannot break a formula between brackets that grow, and the columns are narrow.
            for formula in table.findall(nodes.math):
                formula[:] = [nodes.Text(_GROWING.sub("", formula.astext()))]
            heading = table.previous_sibling()
            holder = wrap(table, "bookreport")
            if len(list(table.findall(nodes.row))) > _ROWS_ON_A_PAGE:
                table["classes"].append("longtable")
            else:
                heading.parent.remove(heading)
                wrap(holder, "bookwhole").insert(0, heading)


def clear_empty_cells(tree: nodes.Element) -> None:
    """An empty paragraph would make its row of a table twice as high."""
    for cell in tree.findall(nodes.entry):
        cell[:] = [part for part in cell if part.children]


def add_parts(tree: nodes.Element, parts: list[addnodes.toctree]) -> None:
    """Follow _toc.yml, so that a chapter and its theorems have the numbers of the web pages."""
    starts = {part["includefiles"][0]: part for part in parts}
    for page in list(tree.findall(addnodes.start_of_file)):
        if part := starts.get(page["docname"]):
            command = "bookpart" if part["numbered"] else "bookbackpart"
            page.insert(0, tex(rf"\{command}{{{part['caption']}}}"))


def place_bibliography(tree: nodes.Element) -> None:
    """Sphinx moves the works to the very end, which is the place of the index."""
    works = tree.next_node(thebibliography)
    works.parent.remove(works)
    for page in tree.findall(addnodes.start_of_file):
        if page["docname"] == works[0]["docname"]:
            page += works


def make_preface(tree: nodes.Element) -> None:
    """Sphinx takes the front page's title for the cover, and makes each section a chapter."""
    front = tree.next_node(nodes.section)
    wrappers = list(front.findall(_is_contents))
    for wrapper in wrappers:
        wrapper.parent.remove(wrapper)
    preface = nodes.section("", nodes.title(text="Preface"), *front[1:], ids=["preface"])
    front[1:] = [preface, *wrappers]


def _is_contents(node: nodes.Node) -> bool:
    return isinstance(node, nodes.compound) and "toctree-wrapper" in node["classes"]


class Outputs(SphinxPostTransform):
    default_priority = 3  # before MyST-NB keeps one form of each output and drops the others
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        drop_folded_code(self.document)
        print_only_the_verdicts(self.document)
        still_sliders(self.document)


def _lay_out(app: Sphinx, tree: nodes.document, docname: str) -> None:
    if app.builder.format == "latex":
        unbox_proofs(tree)
        keep_statements_whole(tree)
        label_cells(tree)
        name_pages(tree, app.env.titles)
        lay_out_report(tree)
        clear_empty_cells(tree)
        add_parts(tree, list(app.env.get_doctree(docname).findall(addnodes.toctree)))
        move_solutions(tree, app.env)
        place_bibliography(tree)
        make_preface(tree)


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_post_transform(Outputs)
    app.connect("doctree-resolved", _lay_out, priority=900)  # after the report is filled in
    return {"parallel_read_safe": True}
