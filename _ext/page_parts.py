"""What the generated pages are made of: typeset text, tables, and links to any kind of label."""

from collections.abc import Iterable, Mapping
from typing import Any

from docutils import nodes
from label_names import label_names
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging

from mjplib.book.formulas import pieces

Cell = list[nodes.Node]


def typeset(text: str) -> Cell:
    """The text, with what stands between dollar signs as formulas."""
    return [
        nodes.math(piece, piece) if is_formula else nodes.Text(piece)
        for piece, is_formula in pieces(text)
    ]


def line(*content: nodes.Node, style: str | None = None) -> nodes.paragraph:
    return nodes.paragraph("", "", *content, classes=[style] if style else [])


def table(columns: Mapping[str, int], rows: Iterable[list[Cell]], style: str) -> nodes.table:
    """A table with these headings and relative widths. Each cell is a list of paragraphs."""

    def row(cells: Iterable[Cell]) -> nodes.row:
        return nodes.row("", *(nodes.entry("", *cell) for cell in cells))

    group = nodes.tgroup(cols=len(columns))
    group += [nodes.colspec(colwidth=width) for width in columns.values()]
    group += nodes.thead("", row([line(nodes.Text(name))] for name in columns))
    group += nodes.tbody("", *map(row, rows))
    return nodes.table("", group, classes=[style, "colwidths-given"])


def reference(page: str, role: str, target: str, words: str) -> addnodes.pending_xref:
    """A link from a page, as a role such as ``std:doc`` would make it."""
    domain, _, kind = role.partition(":")
    return addnodes.pending_xref(
        "",
        nodes.inline(text=words),
        refdoc=page,
        refdomain=domain,
        reftype=kind,
        reftarget=target,
        refexplicit=True,
        refwarn=True,
    )


class LabelLink(nodes.Inline, nodes.Element):
    """Stands for a link until every page has been read and numbered."""


def link(page: str, label: str, words: str = "{}") -> LabelLink:
    """A link from a page to a label. In its words, {} stands for the book's name for the label."""
    return LabelLink(page=page, label=label, words=words)


def _section_name(env: Any, label: str) -> str | None:
    page, anchor, _ = env.domaindata["std"]["labels"][label]
    numbers = env.toc_secnumbers.get(page, {})
    for section in env.get_doctree(page).findall(nodes.section):
        if anchor in section["ids"]:
            is_chapter = isinstance(section.parent, nodes.document)
            if number := numbers.get("" if is_chapter else f"#{section['ids'][0]}"):
                return f"{'Chapter' if is_chapter else 'Section'} {'.'.join(map(str, number))}"
    return None


class ResolveLinks(SphinxPostTransform):
    default_priority = 4  # after the pages are filled in; Sphinx takes up references from 5 on

    def run(self, **kwargs: Any) -> None:
        links = list(self.document.findall(LabelLink))
        names = label_names(self.env) if links else {}
        for node in links:
            node.replace_self(self._reference(node, names))

    def _reference(self, node: LabelLink, names: Mapping[str, str]) -> Cell:
        env: Any = self.env
        label, words = node["label"], node["words"]

        def named(role: str, name: str) -> addnodes.pending_xref:
            return reference(node["page"], role, label, words.replace("{}", name))

        if label in env.proof_list:
            return [named("prf:ref", names[label])]
        if label in env.domaindata["math"]["objects"]:  # Sphinx words such a link by itself
            before, _, after = words.partition("{}")
            number = named("math:eq", "")
            return [nodes.Text(f"{before}Equation "), number, nodes.Text(after)]
        if label in env.domaindata["std"]["labels"]:
            name = _section_name(env, label) if "{}" in words else None
            return [named("std:ref", name or names[label])]
        # A draft runs one chapter, so the figures of the others do not exist.
        if not (self.config.nb_execution_excludepatterns and label.startswith("fig-")):
            logging.getLogger(__name__).warning(f"unknown label {label}", location=node["page"])
        return [nodes.Text(words.replace("{}", label))]


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_post_transform(ResolveLinks)
    return {"parallel_read_safe": True}
