"""What the chapters share: checks, seeds, sliders and the plot style."""

from mjplib.book import check, style
from mjplib.book.seeds import rng, seed
from mjplib.book.sliders import slider
from mjplib.book.verdict import CheckFailed

__all__ = ["CheckFailed", "check", "rng", "seed", "slider", "style"]
