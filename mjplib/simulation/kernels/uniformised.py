"""Uniformisation: a clock ticks at a constant rate, and each tick makes a jump or is idle."""

from typing import TYPE_CHECKING

from mjplib.simulation.layout import IDLE, NO_TICK, Plan, Walker, compiled
from mjplib.simulation.streams import exponential, open_stream, uniform

if TYPE_CHECKING:
    from mjplib.simulation.kernels.assembled import pick


@compiled
def begin_run(plan: Plan, walker: Walker, run: int) -> None:
    open_stream(walker.streams, 0, plan.key, run)


@compiled
def next_event(plan: Plan, walker: Walker, total: float) -> tuple[float, int]:
    # A clock that equals the total rate on paper may fall short of it by rounding.
    if total > plan.clock_rate * (1 + 1e-12):
        return 0.0, NO_TICK
    wait = exponential(walker.streams, 0) / plan.clock_rate
    target = uniform(walker.streams, 0) * plan.clock_rate
    return wait, pick(walker.rates, target) if target < total else IDLE
