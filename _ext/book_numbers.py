"""Count the figures of each unnumbered page from 1. _latex/jumpsbook.sty does the same in print."""

from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment


def _restart_figures(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Sphinx counts on from one such page to the next. Returns the pages to write again."""
    unnumbered = [page for page in env.toc_fignumbers if not env.toc_secnumbers.get(page)]
    for page in unnumbered:
        figures = env.toc_fignumbers[page].get("figure", {})
        for number, label in enumerate(figures, start=1):
            figures[label] = (number,)
    return unnumbered


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("env-get-updated", _restart_figures, priority=900)  # after Sphinx has counted
    return {"parallel_read_safe": True}
