"""The index of terms: one list, with the names of places on the site and with pages in print.

Sphinx's own index numbers its links [1], [2], mixes in the API's names, and is sorted in print by
another program with other rules. So it is not used.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from docutils import nodes
from label_names import label_names
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode
from sphinx.util.texescape import escape
from term_list import TERMS, Entry, read_terms, sort_key
from term_places import Spot, locate, why_missing

INDEX_PAGE = "chapters/terms"
_logger = logging.getLogger(__name__)


class PendingIndex(nodes.General, nodes.Element):
    """Stands for the index until every page has been read and numbered."""


class IndexDirective(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return [PendingIndex()]


def _lines() -> Iterator[tuple[str, Entry]]:
    for entry in read_terms(TERMS):
        yield entry.words, entry
        yield from ((f"{entry.words}, {sub.words}", sub) for sub in entry.subentries)


def _mark_places(app: Sphinx, tree: nodes.document) -> None:
    env: Any = app.env
    env.note_dependency(str(TERMS))
    places = dict.fromkeys(place for _, line in _lines() for place in line.places)
    vars(env).setdefault("term_spots", {})[env.docname] = locate(tree, env.docname, places)


def _spots(env: Any) -> dict[str, Spot | None]:
    return {place: spot for page in env.found_docs for place, spot in env.term_spots[page].items()}


def _audit(app: Sphinx, env: Any) -> list[str]:
    spots = _spots(env)
    defined = set()
    for words, line in _lines():
        for place, defines in line.places.items():
            if not (spot := spots.get(place)):
                reason = why_missing(place, label_exists=place in spots)
                _logger.warning(f"data/terms.csv has lost a place for '{words}': {reason}")
            elif defines:
                defined.add(spot.statement)
    for label, statement in getattr(env, "proof_list", {}).items():
        if statement["realtype"] == "definition" and label not in defined:
            message = f"the index lacks {label}: name it in the column 'defined' of data/terms.csv"
            _logger.warning(message, location=statement["docname"])
    return [INDEX_PAGE]  # its numbers change with every chapter


def _letter(entry: Entry) -> str:
    return sort_key(entry.words)[0].upper()


def _anchor(term: str) -> str:
    return "term-" + sort_key(term).replace(" ", "-").replace("∞", "-infinity")


def _printed(words: str) -> str:
    return words.replace("'", "’")


def _see(entry: Entry) -> str:
    return "see also" if entry.places or entry.subentries else "see"


class FillIndex(SphinxPostTransform):
    default_priority = 3

    def run(self, **kwargs: Any) -> None:
        for node in list(self.document.findall(PendingIndex)):
            self.spots = _spots(self.env)
            self.names = label_names(self.env)
            letters = {key: list(group) for key, group in groupby(read_terms(TERMS), _letter)}
            lay_out = self._in_print if self.app.builder.format == "latex" else self._on_the_site
            node.replace_self(lay_out(letters))

    def _places(self, entry: Entry) -> list[tuple[Spot, bool]]:
        """The entry's places in the order of the book, and whether each defines it."""
        root = self.config.root_doc
        pages = [root, *self.env.toctree_includes[root]]
        found = [
            (spot, defines)
            for place, defines in entry.places.items()
            if (spot := self.spots.get(place))
        ]
        return sorted(found, key=lambda pair: (pages.index(pair[0].page), pair[0].position))

    def _name(self, spot: Spot) -> str:
        if spot.statement in self.names:
            return self.names[spot.statement].replace(" ", "\N{NO-BREAK SPACE}")
        if not (number := self.env.toc_secnumbers.get(spot.page, {}).get(spot.section)):
            return self.env.titles[spot.page].astext()
        word = "§" if spot.section else "Chapter\N{NO-BREAK SPACE}"
        return word + ".".join(map(str, number))

    def _on_the_site(self, letters: dict[str, list[Entry]]) -> list[nodes.Node]:
        bar = nodes.paragraph(classes=["mjp-letters"])
        index = nodes.container(classes=["mjp-terms"])
        for letter, entries in letters.items():
            anchor = f"letter-{letter.lower()}"
            bar += [nodes.reference("", letter, refid=anchor), nodes.Text(" ")]
            index += nodes.rubric("", letter, ids=[anchor], level=2)  # MyST writes it as a heading
            items = [self._item(entry, ids=[_anchor(entry.words)]) for entry in entries]
            index += nodes.bullet_list("", *items)
        return [bar, index]

    def _item(self, entry: Entry, ids: list[str]) -> nodes.list_item:
        line = nodes.paragraph(text=_printed(entry.words))
        # Two places in one section have one name. The one that defines the term is shown.
        named: dict[str, tuple[Spot, bool]] = {}
        for spot, defines in self._places(entry):
            if defines or self._name(spot) not in named:
                named[self._name(spot)] = (spot, defines)
        for name, (spot, defines) in named.items():
            words = nodes.strong(text=name) if defines else nodes.Text(name)
            builder, title = self.app.builder, spot.heading
            link = make_refnode(builder, INDEX_PAGE, spot.page, spot.anchor, words, title)
            line += [nodes.Text(", "), link]

        below = [self._item(sub, ids=[]) for sub in entry.subentries]
        if entry.see:
            see: list[nodes.Node] = [nodes.emphasis(text=_see(entry))]
            for count, term in enumerate(entry.see):
                link = nodes.reference("", _printed(term), refid=_anchor(term))
                see += [nodes.Text("; " if count else " "), link]
            if _see(entry) == "see":
                line += [nodes.Text(", "), *see]
            else:
                below.append(nodes.list_item("", nodes.paragraph("", "", *see)))
        return nodes.list_item(
            "", line, *([nodes.bullet_list("", *below)] if below else []), ids=ids
        )

    def _in_print(self, letters: dict[str, list[Entry]]) -> list[nodes.Node]:
        lines = []
        for letter, entries in letters.items():
            lines.append(rf"\bookletter{{{letter}}}")
            for entry in entries:
                lines += self._tex(entry, depth=0)
        tex = "\n".join([r"\begin{bookindex}", *lines, r"\end{bookindex}"])
        return [nodes.raw("", tex, format="latex")]

    def _tex(self, entry: Entry, depth: int) -> list[str]:
        labels = {f"{spot.page}:{spot.anchor}": defines for spot, defines in self._places(entry)}
        bold = [label for label in labels if labels[label]]
        engine = self.config.latex_engine
        line = rf"\bookterm{{{depth}}}{escape(_printed(entry.words), engine)}"
        if labels:
            line += rf"\bookpages{{{','.join(labels)}}}{{{','.join(bold)}}}"
        below = [tex for sub in entry.subentries for tex in self._tex(sub, depth + 1)]
        if entry.see:
            see = rf"\emph{{{_see(entry)}}} {escape(_printed('; '.join(entry.see)), engine)}"
            if _see(entry) == "see":
                line += f", {see}"
            else:
                below.append(rf"\bookterm{{{depth + 1}}}{see}")
        return [line, *below]


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_directive("index-of-terms", IndexDirective)
    app.add_post_transform(FillIndex)
    app.connect("doctree-read", _mark_places, priority=600)  # once the checks are folded
    app.connect("env-updated", _audit)
    return {"parallel_read_safe": False}
