"""The HTML of a live figure. It carries its own script, so it works wherever it is shown."""

import dataclasses
import json
import re
from html import escape
from importlib import resources
from typing import Any

from mjplib.book.browser.rates import formulas
from mjplib.book.browser.scene import Scene, Slider
from mjplib.book.views import Key, OnePath

_MODULES = ["numpy", "process", "limit", "plot", "paths", "figure"]


def live_html(
    scene: Scene, view: OnePath, sliders: list[Slider], picture: str, alt: str, caption: str
) -> str:
    """The element. A user's words go into escaped text and data, and none into the script."""
    setup = escape(json.dumps(_setup(scene, view, sliders), separators=(",", ":")))
    return f"""<div class="mjp-live" data-setup="{setup}">
<style>{_file("figure.css")}</style>
<div class="mjp-still"><img src="data:image/png;base64,{picture}" alt="{escape(alt)}"></div>
<div class="mjp-stage mathjax_ignore" hidden>
{"".join(map(_control, sliders))}
<div><canvas role="img" aria-label="{escape(alt)}"></canvas></div>
<div class="mjp-key">{"".join(map(_key, view.keys(scene)))}</div>
<div class="mjp-foot"><button type="button">Run again</button><div role="status"></div></div>
</div>
{caption}
<script>{_script(scene, view)}</script>
</div>"""


def whole_page(element: str) -> str:
    return f"""<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>A live figure</title>
<body style="font-family: sans-serif"><main>{element}</main></body>
</html>
"""


def _setup(scene: Scene, view: OnePath, sliders: list[Slider]) -> dict[str, Any]:
    model = scene.model
    return {
        "model": {
            "species": scene.names,
            "colours": scene.colours,
            "transitions": [f"“{each.label}”" for each in model.transitions],
            "jumps": model.jumps.tolist(),
            "moves": [[int(jump.argmin()), int(jump.argmax())] for jump in model.jumps],
        },
        "parameters": list(model.parameters.values()),
        "start": scene.start.tolist(),
        "plus": scene.plus.tolist(),
        **{key: getattr(scene, key) for key in ("until", "size", "sizes", "shown", "label", "top")},
        "sliders": [
            dataclasses.asdict(slider) | {"log": slider.log, "decimals": slider.decimals}
            for slider in sliders
        ],
        "view": view.setup(scene),
    }


def _control(slider: Slider) -> str:
    # With no step, a key moves a slider by a hundredth in some browsers, and by 1 in others.
    length, step = (
        (slider.high - slider.low, 1) if slider.whole and not slider.log else (100, "any")
    )
    return (
        f'<label><span>{escape(slider.label)}</span><input type="range" min="0" max="{length}" '
        f'step="{step}" value="{length * slider.share}" autocomplete="off" '
        "data-lm-suppress-shortcuts>"  # or JupyterLab takes the arrow keys
        '<span aria-hidden="true"></span></label>'
    )


def _key(key: Key) -> str:
    return f'<span><i style="border-top: {key.stroke} {key.colour}"></i>{escape(key.words)}</span>'


def _script(scene: Scene, view: OnePath) -> str:
    """The modules that this figure needs, joined in one scope, since a file cannot import."""
    names = [*_MODULES, *view.modules, *(["intervals"] if scene.model.depends_on_time else [])]
    source = "\n".join(_file(f"{name}.js") for name in names)
    source = re.sub(r"^import .*\n|^export ", "", source, flags=re.MULTILINE)
    element = "document.currentScript.parentElement"
    begin = f"new LiveFigure({element}, {view.script_class}, {formulas(scene.model)});"
    return f'(() => {{\n"use strict";\n{source}\n{begin}\n}})();'


def _file(name: str) -> str:
    return (resources.files(__package__) / "script" / name).read_text("utf-8")
