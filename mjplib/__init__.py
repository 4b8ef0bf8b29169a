"""Markov jump processes and their deterministic limits: the package behind the book.

Define a `Model`, then `simulate` it and compare the paths with its `fluid_limit`.
"""

from importlib.metadata import version

from mjplib.model import catalogue
from mjplib.model.definition import Model
from mjplib.model.states import TransitionError
from mjplib.networks.fixed_graph import GraphPaths, simulate_on_graph
from mjplib.networks.network import Network
from mjplib.networks.reading import read_network
from mjplib.simulation.ensemble import simulate, simulate_jumps
from mjplib.simulation.faults import EventLimitError
from mjplib.simulation.poisson import poisson_points
from mjplib.simulation.results import Paths, Trajectory
from mjplib.theory.euler import euler
from mjplib.theory.fluid import fluid_limit
from mjplib.theory.solution import FluidLimit

__version__ = version("mjplib")
__all__ = [
    "EventLimitError",
    "FluidLimit",
    "GraphPaths",
    "Model",
    "Network",
    "Paths",
    "Trajectory",
    "TransitionError",
    "catalogue",
    "euler",
    "fluid_limit",
    "poisson_points",
    "read_network",
    "simulate",
    "simulate_jumps",
    "simulate_on_graph",
]
