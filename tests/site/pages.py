"""The built pages, each parsed once. Tests share them, and so must not change them."""

import functools

from bs4 import BeautifulSoup


@functools.cache
def parsed(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")
