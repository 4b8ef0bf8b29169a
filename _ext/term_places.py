"""Find the index's places in a page, and give each an anchor. The chapters hold no marks.

A place is ``LABEL``, ``LABEL: *italic term*``, ``LABEL: # Heading`` or ``LABEL: any words``.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from docutils import nodes

# A link must land on something that shows, and that the PDF prints in its chapter.
_FOLDED = {"solution_node", "Reproduced"}


@dataclass(frozen=True)
class Spot:
    """Where a place is. `section` is the anchor of its main section, or empty in the opening."""

    page: str
    anchor: str
    position: int
    section: str
    heading: str
    statement: str  # the label of the theorem, exercise or the like that holds it, if any


def _unfolded(node: nodes.Node) -> Iterator[nodes.Element]:
    if isinstance(node, nodes.Element) and node.tagname not in _FOLDED:
        yield node
        for child in node.children:
            yield from _unfolded(child)


def _lineage(node: nodes.Element) -> list[nodes.Element]:
    return [*_lineage(node.parent), node] if node.parent else [node]


def _is_statement(node: nodes.Element) -> bool:
    return "realtype" in node or node.tagname == "exercise_enumerable_node"


def _is_section(node: nodes.Element) -> bool:
    # sphinx-proof puts the text of a statement in a section with no title.
    return isinstance(node, nodes.section) and isinstance(node.next_node(), nodes.title)


def _pattern(words: str) -> re.Pattern[str]:
    """These words, whatever their case, their apostrophes and the breaks of the lines."""
    pattern = r"\s+".join(re.sub("['’]", "['’]", re.escape(word)) for word in words.split())
    return re.compile(rf"(?<!\w){pattern}(?!\w)", re.IGNORECASE)


def _mark(before: nodes.Node, offset: int = 0) -> nodes.target:
    """Put an empty target before a node, or at an offset within it if it is plain text."""
    mark = nodes.target(classes=["mjp-place"])
    pieces = [mark, before]
    if offset and isinstance(before, nodes.Text):
        pieces = [nodes.Text(before[:offset]), mark, nodes.Text(before[offset:])]
    # Texts that read alike are equal, so `replace` might take another.
    parent = before.parent
    index = next(index for index, child in enumerate(parent.children) if child is before)
    parent[index : index + 1] = pieces
    return mark


def _find(scope: nodes.Element, what: str) -> nodes.Element | None:
    """The first heading, italic term or run of words in the scope that is as described."""
    pattern = _pattern(what.strip("#*"))
    for node in _unfolded(scope):
        if what.startswith("#"):
            if _is_section(node) and pattern.fullmatch(node[0].astext()):
                return node
        elif what.startswith("*"):
            if isinstance(node, nodes.emphasis) and pattern.fullmatch(node.astext()):
                return _mark(node)
        elif isinstance(node, nodes.paragraph):
            texts = [child.astext() for child in node.children]
            if match := pattern.search("".join(texts)):
                offset = match.start()
                for child, text in zip(node.children, texts, strict=True):
                    if offset < len(text):
                        return _mark(child, offset)
                    offset -= len(text)
    return None


def locate(tree: nodes.document, page: str, places: Iterable[str]) -> dict[str, Spot | None]:
    """The spot of each place whose label is on this page, or None if its words are not there."""
    labelled: dict[str, nodes.Element] = {}
    for node in _unfolded(tree):
        labelled |= {name: node for name in node["names"] if tree.nametypes.get(name)}
        if _is_statement(node):
            labelled[node["label"]] = node

    found = {}
    for place in places:
        label, _, what = map(str.strip, place.partition(":"))
        if label in labelled:
            found[place] = target = _find(labelled[label], what) if what else labelled[label]
            if target is not None and not target["ids"]:
                anchor = nodes.make_id(f"at {what}")
                while anchor in tree.ids:
                    anchor += "-again"
                target["ids"].append(anchor)
                tree.ids[anchor] = target

    positions = {id(node): position for position, node in enumerate(_unfolded(tree))}

    def spot(node: nodes.Element) -> Spot:
        sections = list(filter(_is_section, _lineage(node)))[:2]
        statements = list(filter(_is_statement, _lineage(node)))
        return Spot(
            page=page,
            anchor=node["ids"][0],
            position=positions[id(node)],
            section=f"#{sections[1]['ids'][0]}" if sections[1:] else "",
            heading=sections[-1][0].astext(),
            statement=statements[0]["label"] if statements else "",
        )

    return {place: None if node is None else spot(node) for place, node in found.items()}


def why_missing(place: str, label_exists: bool) -> str:
    """What an author must be told about a place that was not found."""
    label, _, what = map(str.strip, place.partition(":"))
    if not label_exists:
        return f"no chapter, section, statement or exercise has the label {label}"
    if what.startswith("#"):
        return f"{label} has no heading '{what.strip('# ')}'"
    if what.startswith("*"):
        return f"{label} does not set '{what.strip('*')}' in italics, outside its folds"
    return f"{label} does not say '{what}', outside its folds"
