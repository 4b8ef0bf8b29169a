"""The direct method: wait at the total rate, then pick a transition in proportion to its rate."""

from typing import TYPE_CHECKING

from mjplib.simulation.layout import Plan, Walker, compiled
from mjplib.simulation.streams import exponential, open_stream, uniform

if TYPE_CHECKING:
    from mjplib.simulation.kernels.assembled import pick


@compiled
def begin_run(plan: Plan, walker: Walker, run: int) -> None:
    open_stream(walker.streams, 0, plan.key, run)


@compiled
def next_event(plan: Plan, walker: Walker, total: float) -> tuple[float, int]:
    wait = exponential(walker.streams, 0) / total
    return wait, pick(walker.rates, uniform(walker.streams, 0) * total)
