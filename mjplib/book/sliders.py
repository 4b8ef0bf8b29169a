"""A slider that works both in a running notebook and in the built book, which has no kernel."""

from __future__ import annotations

import base64
import os
import re
from collections.abc import Callable, Iterable
from html import escape
from numbers import Real
from typing import Any

from matplotlib.figure import Figure

from mjplib.book import pictures

_DPI = 150
_SHOW_FRAME = (
    "const box = this.closest('.mjp-slider'), frames = box.querySelectorAll('img');"
    "frames.forEach((frame, i) => { frame.hidden = i != this.value; });"
    "const words = frames[this.value].dataset.value;"
    "box.querySelector('output').textContent = words; this.setAttribute('aria-valuetext', words);"
)


def slider(
    draw: Callable[[Any], Figure],
    values: Iterable[Any],
    *,
    label: str,
    alt: str,
    start: Any = None,
    caption: str = "",
) -> None:
    """Show the figure ``draw(value)``, with a slider over the values.

    In a notebook the figure is drawn as the slider moves. In the build, which sets
    ``MJPLIB_STATIC``, every frame is drawn beforehand, so an error in any of them fails the build.

    Parameters
    ----------
    draw : function
        Takes one value and returns a matplotlib figure. Fix its axis limits, so that only the
        data move.
    values : list
        The slider's stops. Each costs one picture in the book, so about eight is right.
    label : str
        The name of the parameter, in plain text.
    alt : str
        What the figure shows, for a reader who cannot see it.
    start : optional
        The value shown first. By default, the first in the list.
    caption : str, optional
        What to look for, shown under the figure. It is plain text, with formulas in ``$...$``.
    """
    stops = list(values)
    if len(stops) < 2:
        raise ValueError("a slider needs at least two values")
    if start is not None and start not in stops:
        raise ValueError(f"start = {start!r} is not one of the slider's values")
    first = 0 if start is None else stops.index(start)
    words = [f"{float(x):,.10g}" if isinstance(x, Real) else str(x) for x in stops]
    show = _show_frames if os.environ.get("MJPLIB_STATIC") else _show_widget
    show(lambda index: _png(draw(stops[index])), words, first, label, alt, caption_html(caption))


def caption_html(text: str) -> str:
    """The caption as HTML, with its formulas marked as Sphinx marks them."""
    words = escape(" ".join(text.split()))
    words = re.sub(r"\$([^$]+)\$", r'<span class="math">\\(\1\\)</span>', words)
    return f'<p class="mjp-caption">{words}</p>' if words else ""


def _png(figure: Figure) -> bytes:
    import matplotlib.pyplot as plt

    if not isinstance(figure, Figure):
        raise TypeError(f"a slider's function must return a matplotlib figure, not {figure!r}")
    picture = pictures.png(figure, _DPI, cropped=False)
    plt.close(figure)
    return picture


def _show_frames(
    frame: Callable[[int], bytes], words: list[str], first: int, label: str, alt: str, caption: str
) -> None:
    from IPython.display import display

    frames = [base64.b64encode(frame(index)).decode() for index in range(len(words))]
    images = "".join(
        f'<img src="data:image/png;base64,{png}" alt="{escape(f"{alt} Here {label} = {word}.")}" '
        f'data-value="{escape(word)}"{"" if index == first else " hidden"}>'
        for index, (png, word) in enumerate(zip(frames, words, strict=True))
    )
    page = (
        f'<div class="mjp-slider"><label><span>{escape(label)}</span>'
        f'<input type="range" min="0" max="{len(words) - 1}" value="{first}" autocomplete="off" '
        f'aria-valuetext="{escape(words[first])}" oninput="{escape(_SHOW_FRAME)}">'
        f"<output>{escape(words[first])}</output></label>{images}{caption}</div>"
    )
    # The picture is for formats that cannot slide, such as PDF.
    display({"text/html": page, "image/png": frames[first], "text/plain": alt}, raw=True)


def _show_widget(
    frame: Callable[[int], bytes], words: list[str], first: int, label: str, alt: str, caption: str
) -> None:
    from IPython.display import HTML, Image, display

    try:
        import ipywidgets
    except ImportError:
        display(Image(frame(first), width=700, alt=alt))
        print(f"Here {label} = {words[first]}. Install ipywidgets to get a slider.")
        if caption:
            display(HTML(caption))
        return

    # Drawn here and not in a callback, where an error would not stop the cell. It has no tooltip,
    # with which JupyterLab fails to show an image.
    picture = ipywidgets.Image(value=frame(first), layout={"max_width": "700px"})
    control = ipywidgets.SelectionSlider(
        options=[(word, index) for index, word in enumerate(words)],
        value=first,
        description=label,
        continuous_update=False,
        style={"description_width": "initial"},
        layout={"width": "min(100%, 500px)"},
    )
    messages = ipywidgets.Output()

    @messages.capture(clear_output=True)
    def redraw(change: dict[str, Any]) -> None:
        picture.value = frame(change["new"])

    control.observe(redraw, names="value")
    display(ipywidgets.VBox([control, picture, messages]))
    if caption:
        display(HTML(caption))
