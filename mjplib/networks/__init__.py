"""Epidemics on networks: reading an edge list, SIR on a fixed graph, and the degree classes."""
