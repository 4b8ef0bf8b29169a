"""The time change: each transition reads its own unit Poisson process, at the speed of its rate.

Transition j draws from stream j alone, so one seed gives the same Poisson processes whatever the
size, the start or the parameters.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from mjplib.simulation.layout import Plan, Walker, compiled
from mjplib.simulation.streams import exponential, open_stream

if TYPE_CHECKING:
    from mjplib.simulation.kernels.assembled import TRANSITIONS


@compiled
def begin_run(plan: Plan, walker: Walker, run: int) -> None:
    for j in range(TRANSITIONS):
        open_stream(walker.streams, j, plan.key, plan.first_run + run)
        walker.gaps[j] = exponential(walker.streams, j)


@compiled
def next_event(
    plan: Plan, walker: Walker, rates: Any, total: float, passed: Any
) -> tuple[float, int]:
    gaps = walker.gaps
    wait, first = np.inf, 0
    for j in range(TRANSITIONS):
        if rates[j] > 0 and gaps[j] / rates[j] < wait:
            wait, first = gaps[j] / rates[j], j
    for j in range(TRANSITIONS):
        gaps[j] = max(gaps[j] - rates[j] * wait, 0.0)
        passed[j] = j < first
    gaps[first] = exponential(walker.streams, first)
    return wait / plan.size, first
