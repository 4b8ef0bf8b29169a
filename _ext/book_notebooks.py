"""Offer each page that has code as an .ipynb, in the theme's download menu."""

from pathlib import Path
from typing import Any

import nbformat
from book_execution import notebooks
from label_names import cited_works, label_names
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from plain_markdown import Translator
from sphinx.application import Sphinx
from sphinx.util import logging

_PREFACE = (
    "*From the book {title}. Run this notebook from the top. It needs the package `mjplib`, and "
    "its sliders need `ipywidgets`. Solutions and plotting code are folded: click to open them.*"
)


def _folding(folded: bool) -> dict[str, Any]:
    # Not <details>, in which jupyterlab-myst leaves formulas as TeX.
    return {"jupyter": {"source_hidden": True}} if folded else {}


def portable(source: nbformat.NotebookNode, plain: Translator, title: str) -> nbformat.NotebookNode:
    """The notebook with its code as it is, no output, and text that needs no extension."""
    cells = []
    for cell in source.cells:
        if cell.cell_type != "code":
            for text, in_solution in plain.cells(cell.source):
                cells.append(new_markdown_cell(text, metadata=_folding(in_solution)))
            continue
        hidden = not {"hide-input", "remove-input"}.isdisjoint(cell.metadata.get("tags", []))
        cells.append(new_code_cell(cell.source, metadata=_folding(hidden or plain.in_solution)))
        if figure := cell.metadata.get("mystnb", {}).get("figure"):
            name = plain.names.get(figure.get("name"), "Figure")
            cells.append(new_markdown_cell(f"**{name}** {plain.prose(figure['caption']).strip()}"))
    cells.insert(0, new_markdown_cell(_PREFACE.format(title=f"“{title}”")))
    for index, cell in enumerate(cells):
        cell.id = f"cell-{index}"  # random by default, which would change the file at each build
    metadata = {"kernelspec": source.metadata.kernelspec, "language_info": {"name": "python"}}
    return new_notebook(cells=cells, metadata=metadata)


def _offer(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if not page.startswith("chapters/") or not (source := notebooks().get(Path(page).name)):
        return
    plain = Translator(label_names(app.env), cited_works(app.env))
    try:
        notebook = portable(source, plain, app.config.html_title)
    except ValueError as error:
        logging.getLogger(__name__).warning(f"no .ipynb was written: {error}", location=page)
        return
    path = Path(app.outdir) / "_sources" / f"{page}.ipynb"
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)
    context["ipynb_source"] = f"{page}.ipynb"


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("html-page-context", _offer, priority=400)  # before the theme fills its menu
    return {"parallel_read_safe": True}
