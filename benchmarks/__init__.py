"""Measurements of speed and memory. Run them with `make bench` and `make budget`."""
