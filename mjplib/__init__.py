"""Markov jump processes and their deterministic limits: the package behind the book.

Define a `Model`, then `simulate` it and compare the paths with its `fluid_limit`.
"""

from importlib.metadata import version

from mjplib.couplings.branching import Outbreak, couple_branching
from mjplib.model import catalogue
from mjplib.model.definition import Model
from mjplib.model.states import TransitionError
from mjplib.simulation.ensemble import simulate, simulate_jumps
from mjplib.simulation.faults import EventLimitError
from mjplib.simulation.poisson import poisson_points
from mjplib.simulation.results import Paths, Trajectory
from mjplib.theory.euler import euler
from mjplib.theory.fluid import fluid_limit
from mjplib.theory.outbreak import extinction_probability, final_size
from mjplib.theory.solution import FluidLimit

__version__ = version("mjplib")
__all__ = [
    "EventLimitError",
    "FluidLimit",
    "Model",
    "Outbreak",
    "Paths",
    "Trajectory",
    "TransitionError",
    "catalogue",
    "couple_branching",
    "euler",
    "extinction_probability",
    "final_size",
    "fluid_limit",
    "poisson_points",
    "simulate",
    "simulate_jumps",
]
