"""Spare Sphinx some work that changes nothing in the book."""

import gc
from typing import Any

from pybtex.backends import plaintext
from pybtex.plugin import register_plugin
from sphinx.application import Sphinx


def setup(app: Sphinx) -> dict[str, Any]:
    # Otherwise pybtex searches every installed package for each entry that it writes as text.
    register_plugin("pybtex.backends", "text", plaintext.Backend)
    # The pages are trees of many small objects, which the collector would walk again and again.
    gc.set_threshold(50_000)
    return {"parallel_read_safe": True}
