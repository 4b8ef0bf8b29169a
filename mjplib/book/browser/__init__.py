"""Live figures: a model simulated in the reader's browser, by the files in ``script``."""
