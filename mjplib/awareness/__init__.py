"""An SIS epidemic in which people make an effort against infection, urged on by a public signal.

One `Awareness` drives four descriptions, which all take the same start and return a `History`:
`simulate_agents`, `effort_odes`, `boltzmann` and `transport`.
"""

from mjplib.awareness.agents import simulate_agents
from mjplib.awareness.history import History
from mjplib.awareness.odes import effort_field, effort_odes, transport
from mjplib.awareness.parameters import Awareness
from mjplib.awareness.particles import boltzmann

__all__ = [
    "Awareness",
    "History",
    "boltzmann",
    "effort_field",
    "effort_odes",
    "simulate_agents",
    "transport",
]
