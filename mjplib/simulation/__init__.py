"""Exact paths: kernel generation, random streams, ensembles and their results."""
