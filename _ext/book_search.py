"""Index a number such as 4.2.1 as one word, ignore accents, and leave out folded code.

search.js splits a query as the text is split here.
"""

import re
import unicodedata
from typing import Any

from book_checks import Reproduced
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.builders.html import StandaloneHTMLBuilder
from sphinx.search.en import SearchEnglish


class BookEnglish(SearchEnglish):
    def split(self, input: str) -> list[str]:
        plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", input))
        return re.findall(r"\d+(?:\.\d+)+|\w+", plain)


def without_folded_code(tree: nodes.document) -> nodes.document:
    """A copy of the page without the code that draws its figures and runs its checks."""
    page = tree.deepcopy()
    for cell in list(page.findall(nodes.container)):
        if cell.get("hide_mode") == "input" or isinstance(cell.parent, Reproduced):
            for part in list(cell.findall(nodes.container)):
                if part.get("nb_element") == "cell_code_source":
                    part.clear()
    return page


class BookBuilder(StandaloneHTMLBuilder):
    # Sphinx has no event between the index and the page, which it makes from one tree.
    def index_page(self, pagename: str, doctree: nodes.document, title: str) -> None:
        super().index_page(pagename, without_folded_code(doctree), title)


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_builder(BookBuilder, override=True)
    app.add_search_language(BookEnglish)
    return {"parallel_read_safe": True}
