"""Give each figure of the site a light file that loads when needed, and a form for phones."""

import base64
import hashlib
import io
import re
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from sphinx.application import Sphinx

from mjplib.book.pictures import GUTTERS
from mjplib.model.processors import available_processors

_IMAGE = re.compile(
    r'<img\b([^>]*?) src="(?:data:image/png;base64,([^"]+)|((?:\.\./)*_images/[^"]+\.png))"([^>]*)>'
)
_PHONE = "(max-width: 520px)"


def stacked(picture: Image.Image) -> Image.Image | None:
    """The panels one under another, or None if there is only one or something spans a gutter."""
    shares = [float(share) for share in picture.info.get(GUTTERS, "").split()]
    width, height = picture.size
    blank = np.flatnonzero(np.asarray(picture.convert("L")).min(axis=0) == 255)
    if not shares or not blank.size:
        return None
    cuts = [int(blank[abs(blank - share * width).argmin()]) for share in shares]
    if not np.allclose(np.divide(cuts, width), shares, atol=0.01):
        return None
    panels = [picture.crop((a, 0, b, height)) for a, b in pairwise([0, *cuts, width])]
    # At least half as wide as the whole, so that a narrow panel is not blown up.
    across = max(width // 2, *(panel.width for panel in panels))
    column = Image.new("RGB", (across, height * len(panels)), "white")
    for row, panel in enumerate(panels):
        column.paste(panel, ((across - panel.width) // 2, row * height))
    return column


def _saved(picture: Image.Image, path: Path) -> str:
    """Write the picture if it is new, and return the attributes that reserve its space."""
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        picture.save(path, lossless=True, method=2, quality=25)
    return f'width="{picture.width}" height="{picture.height}"'


def lightened(page: Path, site: Path) -> str:
    """The page's HTML, with its PNG figures and the frames of its sliders as WebP files."""
    folder = "../" * (len(page.relative_to(site).parts) - 1) + "_images"

    def rewrite(match: re.Match[str]) -> str:
        before, inline, file, after = match.groups()
        data = base64.b64decode(inline) if inline else (page.parent / file).read_bytes()
        name = hashlib.sha256(data).hexdigest()[:20]
        picture = Image.open(io.BytesIO(data))
        size = _saved(picture, site / "_images" / f"{name}.webp")
        image = f'<img{before} src="{folder}/{name}.webp" loading="lazy" {size}{after}>'
        if (column := stacked(picture)) is None:
            return image
        size = _saved(column, site / "_images" / f"{name}-stacked.webp")
        source = f'<source media="{_PHONE}" srcset="{folder}/{name}-stacked.webp" {size}>'
        return f"<picture>{source}{image}</picture>"

    return _IMAGE.sub(rewrite, page.read_text("utf-8"))


def _lighten_pages(app: Sphinx, error: Exception | None) -> None:
    def lighten(name: str) -> None:
        page = Path(app.outdir, f"{name}.html")
        page.write_text(lightened(page, Path(app.outdir)), "utf-8")

    if error is None and app.builder.format == "html":
        # Threads suffice, since Pillow lets go of the interpreter's lock while it encodes.
        with ThreadPoolExecutor(available_processors()) as pool:
            list(pool.map(lighten, app.env.found_docs))


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("build-finished", _lighten_pages)
    return {"parallel_read_safe": True}
