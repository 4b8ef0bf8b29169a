"""One look for every figure. The colours are Okabe and Ito's, which suit colour-blind readers.

- ``PREDICTED``, black: a limit, an exact law, or anything else that theory gives.
- ``FIRST``, ``SECOND``, ``THIRD``, blue, orange and green: what was computed or simulated, in the
  order of the species or of the constructions. `by_size` gives blues that darken with the size.
- ``BOUND``, vermilion and dashed: a proved bound.
- ``WRONG``, purple and dotted: a control, a misprint, or a prediction that fails.
- ``GUIDE``, grey: a guide to the eye.
"""

import sys
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.rcsetup import cycler

FIRST, SECOND, THIRD = "#0072B2", "#E69F00", "#009E73"
GUIDE = "#8C8C8C"
# Line styles as well as colours, so use them as in ``ax.plot(x, y, **style.BOUND)``.
PREDICTED: dict[str, Any] = {"color": "black", "linewidth": 1.3}
BOUND: dict[str, Any] = {"color": "#D55E00", "linestyle": "--"}
WRONG: dict[str, Any] = {"color": "#CC79A7", "linestyle": ":", "linewidth": 2.2}

_SETTINGS: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=[FIRST, SECOND, THIRD, "#56B4E9", "#882255", "#999933"]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "figure.constrained_layout.use": True,
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.figsize": (7, 3.3),
    "font.size": 11,
    "legend.fontsize": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "lines.markersize": 5,
    "mathtext.fontset": "dejavusans",
}


def use() -> None:
    """Draw every later figure in the book's style."""
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        set_matplotlib_formats("retina")
    mpl.rcParams.update(_SETTINGS)


def by_size(count: int) -> list[str]:
    """Colours for this many system sizes, from the smallest to the largest."""
    return [to_hex(colour) for colour in mpl.colormaps["Blues"](np.linspace(0.45, 1, count))]
