"""Shape the book for print. The TeX commands used here are in _latex/jumpsbook.sty."""

import re
from collections.abc import Mapping
from html import unescape
from typing import Any

from book_checks import Reproduced
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform

_FIRST_FRAME = re.compile(r'alt="([^"]*)" data-value="[^"]*">')
_CAPTION = re.compile(r'<p class="mjp-caption">(.*?)</p>')
_FORMULA = re.compile(r'<span class="math">\\\((.*?)\\\)</span>')
_LIVE = "A still of a figure that is live on the web page. "
_ROWS_ON_A_PAGE = 12


def _tex(text: str) -> nodes.raw:
    return nodes.raw("", text, format="latex")


def _label(page: str, anchor: str) -> nodes.raw:
    return _tex(rf"\phantomsection\label{{{page}:{anchor}}}")


def _wrap(node: nodes.Element, name: str) -> nodes.container:
    holder = nodes.container(classes=[name])
    node.parent.replace(node, holder)
    holder += node
    return holder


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
        row = nodes.paragraph("", "", _tex(r"\bookpassed{}"), *line.children)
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
            last += _tex(r"\bookqed{}")
            box.parent.replace(box, nodes.container("", *box.children, classes=["bookproof"]))


def unbox_solutions(tree: nodes.Element) -> None:
    """TeX cannot break code inside a box, so a boxed solution would run off its page."""
    for box in list(tree.findall(nodes.Element)):
        if box.tagname == "solution_node":
            title = nodes.paragraph("", "", nodes.strong(text=" ".join(box[0].astext().split())))
            _wrap(box, "booksolution")[:] = [title, *box[1:]]


def keep_statements_whole(tree: nodes.Element) -> None:
    """A theorem or an exercise stays on one page."""
    for box in list(tree.findall(nodes.Element)):
        if box.tagname == "exercise_enumerable_node":
            # sphinx-exercise leaves out the label at which Sphinx aims a reference.
            _wrap(box, "bookwhole").insert(0, _label(box["docname"], box["label"]))
        elif "realtype" in box:
            _wrap(box, "bookwhole")


def label_cells(tree: nodes.Element) -> None:
    """The report links to the cell of each check, and Sphinx gives a container no label."""
    for page in tree.findall(addnodes.start_of_file):
        for cell in page.findall(nodes.container):
            if cell.get("nb_element") == "cell_code":
                cell[:0] = [_label(page["docname"], anchor) for anchor in cell["ids"]]


def name_pages(tree: nodes.Element, titles: Mapping[str, nodes.title]) -> None:
    """sphinx-proof finds a theorem's page by its title, and loses the number if it has a ’."""
    for section in tree.findall(nodes.section):
        if "docname" in section:
            section["names"].append(titles[section["docname"]].astext().lower())


def lay_out_report(tree: nodes.Element) -> None:
    """A result's table stays with its heading, unless it is so long that it must break."""
    for table in list(tree.findall(nodes.table)):
        if "mjp-report" in table["classes"]:
            heading = table.previous_sibling()
            holder = _wrap(table, "bookreport")
            if len(list(table.findall(nodes.row))) > _ROWS_ON_A_PAGE:
                table["classes"].append("longtable")
            else:
                heading.parent.remove(heading)
                _wrap(holder, "bookwhole").insert(0, heading)


def add_parts(tree: nodes.Element, parts: list[addnodes.toctree]) -> None:
    """Follow _toc.yml, so that a chapter and its theorems have the numbers of the web pages."""
    starts = {part["includefiles"][0]: part for part in parts}
    for page in list(tree.findall(addnodes.start_of_file)):
        if part := starts.get(page["docname"]):
            command = "bookpart" if part["numbered"] else "bookbackpart"
            page.insert(0, _tex(rf"\{command}{{{part['caption']}}}"))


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
        unbox_solutions(tree)
        keep_statements_whole(tree)
        label_cells(tree)
        name_pages(tree, app.env.titles)
        lay_out_report(tree)
        add_parts(tree, list(app.env.get_doctree(docname).findall(addnodes.toctree)))
        make_preface(tree)


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_post_transform(Outputs)
    app.connect("doctree-resolved", _lay_out, priority=900)  # after the report is filled in
    return {"parallel_read_safe": True}
