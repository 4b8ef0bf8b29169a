"""Prepare what _static/previews.js shows when a reader points at a reference.

Beside each page goes NAME.previews.js, with the page's statements, equations and figures. It is a
script because a page that was opened from a file may load scripts, but may not fetch data.
"""

import copy
import json
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, SoupStrainer, Tag
from docutils import nodes
from sphinx.application import Sphinx


def _anchors(env: Any, page: str) -> set[str]:
    """The ids of all that is numbered on a page, and of its statements with no number."""
    numbered = {anchor for kind in env.toc_fignumbers.get(page, {}).values() for anchor in kind}
    statements = getattr(env, "proof_list", {})
    return numbered | {label for label, each in statements.items() if each["docname"] == page}


def _mark_references(app: Sphinx, tree: nodes.document, page: str) -> None:
    if app.builder.format != "html":
        return
    anchors = {anchor for each in app.env.found_docs for anchor in _anchors(app.env, each)}
    for link in tree.findall(nodes.reference):
        anchor = link.get("refid") or link.get("refuri", "").partition("#")[2]
        # A solution's title refers to the exercise just above it.
        if link.get("internal") and anchor in anchors and not isinstance(link.parent, nodes.title):
            link["classes"].append("mjp-previewed")


def _excerpt(original: Tag) -> str:
    """The element's HTML, fit to stand in any page, its own included."""
    element = copy.copy(original)
    for extra in element.select(".headerlink, script"):
        extra.decompose()
    for link in element.select("a.image-reference"):
        link.unwrap()
    for part in [element, *element.select("[id]")]:
        del part["id"]
    return str(element)


def previews(html: str, anchors: set[str]) -> dict[str, Any]:
    """A page's title, and the excerpt for each of these ids."""
    article = BeautifulSoup(html, "html.parser", parse_only=SoupStrainer("article"))
    found = article.find_all(id=anchors.__contains__)
    return {
        "title": "".join(title.text.removesuffix("#") for title in article("h1", limit=1)),
        "excerpts": {element["id"]: _excerpt(element) for element in found},
    }


def _write_previews(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.format != "html":
        return
    for page in app.env.found_docs:
        if anchors := _anchors(app.env, page):
            found = previews(Path(app.outdir, f"{page}.html").read_text("utf-8"), anchors)
            script = f"document.currentScript.previews = {json.dumps(found)};\n"
            Path(app.outdir, f"{page}.previews.js").write_text(script, "utf-8")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-resolved", _mark_references, priority=950)
    app.connect("build-finished", _write_previews, priority=900)  # after the figures are lightened
    return {"parallel_read_safe": True}
