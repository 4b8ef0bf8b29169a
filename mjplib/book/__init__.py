"""What the chapters share: checks, seeds, sliders, live figures, diagrams and the plot style."""

from mjplib.book import check, diagram, style, views
from mjplib.book.browser.figure import live
from mjplib.book.seeds import rng, seed
from mjplib.book.sliders import slider
from mjplib.book.verdict import CheckFailed

__all__ = ["CheckFailed", "check", "diagram", "live", "rng", "seed", "slider", "style", "views"]
