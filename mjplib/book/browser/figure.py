"""`live`: a model as a simulation that runs on the page."""

from __future__ import annotations

import base64
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mjplib.book import pictures
from mjplib.book.browser.page import live_html, whole_page
from mjplib.book.browser.scene import Scene, Slider, slider_range
from mjplib.book.sliders import caption_html
from mjplib.book.views import OnePath
from mjplib.model.colours import species_colours
from mjplib.model.definition import Model
from mjplib.model.inputs import MAX_COUNT, Floats, positive_number, whole_number
from mjplib.model.parser import quote, unknown_name
from mjplib.model.states import Start, start_counts, start_densities

_INDIVIDUALS = 200  # few enough for chance to show
_OF_EACH_SPECIES = 5
_LARGEST_USUAL_SIZE = 100_000
_SIZE = "size"
_DPI = 150


def live(
    model: Model,
    start: Start,
    until: float,
    *,
    size: int | None = None,
    sizes: tuple[int, int] | None = None,
    sliders: Mapping[str, tuple[float, float]] | None = None,
    plus: Mapping[str, int] | None = None,
    show: Sequence[str] | None = None,
    view: OnePath | None = None,
    labels: Mapping[str, str] | None = None,
    top: float | None = None,
    ylabel: str = "",
    caption: str = "",
    alt: str = "A random path of the model, beside its fluid limit.",
    file: str | os.PathLike[str] | None = None,
) -> None:
    """Show an exact simulation that runs in the reader's browser, beside its fluid limit.

    It has sliders and a button "Run again", and needs no kernel and no network. Print, and a page
    without scripts, get a still. The browser draws its own random numbers, afresh at every run.

    Parameters
    ----------
    model : Model
        Its rates may depend on time.
    start : dict or list
        The densities at time 0. At each size they are rounded to whole counts, from which the
        limit starts too.
    until : float
        The last time.
    size : int, optional
        The size shown first. By default it gives about 200 individuals, or enough for five of a
        rare species. It is 1 if ``start`` already holds whole counts as large as that.
    sizes : (int, int), optional
        The ends of the size's slider. By default, from a tenth of ``size`` to a hundred times it.
        Equal ends fix the size: give ``(1, 1)`` for a model whose rates are written in counts.
    sliders : dict, optional
        The range of each parameter that gets a slider, such as ``{"beta": (0.5, 5)}``. By default
        every parameter gets one, from 0 to twice its value. A range is stretched to hold the value.
    plus : dict, optional
        Counts to add at every size, such as ``{"I": 1}`` for a single first case.
    show : list of str, optional
        The species to draw. By default, all.
    view : optional
        What to make of the runs: one of `mjplib.book.views`. By default, one path.
    labels : dict, optional
        Words for any of the species, the parameters and ``"size"``, in plain text.
    top : float, optional
        The top of the vertical axis. By default it follows the curves.
    ylabel : str, optional
        The name of that axis, in plain text.
    caption : str, optional
        What to try. It is plain text, with formulas in ``$...$``.
    alt : str, optional
        What the figure shows, for a reader who cannot see it.
    file : str or path, optional
        Write the figure there as a web page of its own, and do not show it. Outside a notebook
        this is the only way. The caption's formulas stay as TeX.

    Examples
    --------
    >>> from mjplib import catalogue
    >>> live(catalogue.sir(), {"S": 0.9, "I": 0.1}, until=8)  # doctest: +SKIP
    """
    ipython = sys.modules.get("IPython")
    if file is None and not (ipython and ipython.get_ipython()):
        raise RuntimeError('there is no notebook to show the figure in: give file="figure.html"')
    densities = start_densities(model, start)
    if not isinstance(view := OnePath() if view is None else view, OnePath):
        raise TypeError(f"view must be made as in views.Pile(), not {quote(view)}")
    for name, text in {"ylabel": ylabel, "caption": caption, "alt": alt}.items():
        if not isinstance(text, str):
            raise TypeError(f"{name} must be text, not {quote(text)}")
    words = _labels(model, labels)
    size, sizes = _sizes(size, sizes, densities)
    scene = Scene(
        model=model,
        start=densities,
        plus=start_counts(model, dict.fromkeys(model.species, 0) | _mapping(plus, "plus")),
        until=positive_number(until, "until"),
        size=size,
        sizes=sizes,
        shown=_shown(model, show),
        names=[words.get(name, name) for name in model.species],
        colours=list(species_colours(model.species).values()),
        top=None if top is None else positive_number(top, "top"),
        ylabel=ylabel,
    )
    controls = view.sliders(scene, words.get(_SIZE, "size n"))
    if view.follows_parameters:
        controls += _parameter_sliders(model, sliders, words)
    elif sliders:
        raise ValueError(f"{view.script_class} takes no sliders for the parameters")
    controls = [control for control in controls if control.low < control.high]

    picture = base64.b64encode(pictures.png(view.still(scene), _DPI, cropped=False)).decode()
    page = live_html(scene, view, controls, picture, alt, caption_html(caption))
    if file is not None:
        Path(file).write_text(whole_page(page), "utf-8")
        return
    from IPython.display import display

    display({"text/html": page, "image/png": picture, "text/plain": alt}, raw=True)


def _usual_size(start: Floats) -> int:
    """Small enough for chance to show, and large enough that no species rounds to nobody."""
    total, rare = start.sum() or 1, start[(start > 0) & (start < 1)]
    wanted = max(_INDIVIDUALS / total, _OF_EACH_SPECIES / rare.min(initial=np.inf))
    return max(round(min(wanted, _LARGEST_USUAL_SIZE / max(total, 1))), 1)


def _sizes(size: int | None, ends: Any, start: Floats) -> tuple[int, tuple[int, int]]:
    """The first size, and a range that holds it."""
    largest = int(MAX_COUNT / max(start.sum(), 1))
    if largest < 2:
        raise ValueError(f"the start is too large: a count can be at most {MAX_COUNT}")
    first = _usual_size(start) if size is None else whole_number(size, "size", 1, largest)
    if ends is None:
        return first, (max(first // 10, 1), min(100 * first, largest))
    low, high = (whole_number(end, "sizes", 1, largest) for end in slider_range(ends, "sizes"))
    if size is None:
        first = min(max(first, low), high)
    return first, (min(low, first), max(high, first))


def _mapping(given: Mapping | None, name: str) -> dict:
    if not isinstance(given, Mapping | None):
        raise TypeError(f"{name} must be a dictionary, not {quote(given)}")
    return dict(given or {})


def _labels(model: Model, labels: Mapping[str, str] | None) -> dict[str, str]:
    known = [*model.species, *model.parameters, _SIZE]
    for name in _mapping(labels, "labels"):
        if name not in known:
            raise ValueError(f"labels: {unknown_name(name, known, 'name')}")
    return {name: str(words) for name, words in (labels or {}).items()}


def _shown(model: Model, show: Sequence[str] | None) -> list[int]:
    names = model.species if show is None else [show] if isinstance(show, str) else show
    if not len(names):
        raise ValueError("show must name at least one species")
    return [model.index(name) for name in dict.fromkeys(names)]


def _parameter_sliders(
    model: Model, ranges: Mapping[str, tuple[float, float]] | None, words: dict[str, str]
) -> list[Slider]:
    values = model.parameters
    if ranges is None:
        ranges = {name: tuple(np.sort([0, 2 * value or 1])) for name, value in values.items()}
    sliders = []
    for name, ends in _mapping(ranges, "sliders").items():
        model.with_parameters({name: 0})  # names the fault if this is no parameter
        value, (low, high) = values[name], slider_range(ends, name)
        position, label = list(values).index(name), words.get(name, name)
        low, high = min(low, value), max(high, value)
        sliders.append(Slider("parameters", position, label, value, low, high))
    return sliders
