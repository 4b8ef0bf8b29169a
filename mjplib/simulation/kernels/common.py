"""What every kernel of a model begins with."""

from typing import TYPE_CHECKING, Any

import numpy as np

from mjplib.model.inputs import MAX_COUNT, Floats
from mjplib.simulation.layout import Plan, Walker, compiled
from mjplib.simulation.machine import choose, rarely
from mjplib.simulation.streams import minus_log, open_stream, uniform

if TYPE_CHECKING:
    from mjplib.simulation.kernels.assembled import SPECIES, TRANSITIONS

BATCH = 32
_MOST_TO_ADD = 6  # in a table of jumps this small, adding differences beats looking up a row


@compiled
def pick(rates: Any, target: float, passed: Any) -> int:
    """The transition whose stretch of [0, total rate) holds the target.

    Sets ``passed[j]`` to 1 for each transition before it, and to 0 for the rest.
    """
    chosen = running = -0.0
    for j in range(TRANSITIONS - 1):
        running += rates[j]
        passed[j] = choose(running <= target, 1.0, 0.0)  # a branch here could not be predicted
        chosen += passed[j]
    return max(int(chosen), 0)


@compiled
def try_jump(counts: Any, jumps: Floats, fired: int, passed: Any, after: Any) -> bool:
    """Write the counts after the jump, and say whether they are all in range."""
    valid = True
    for i in range(SPECIES):
        if SPECIES * TRANSITIONS <= _MOST_TO_ADD:
            change = jumps[0, i]
            for j in range(TRANSITIONS - 1):
                change += passed[j] * (jumps[j + 1, i] - jumps[j, i])
        else:
            change = jumps[fired, i]
        after[i] = counts[i] + change
        valid &= (after[i] >= 0) & (after[i] <= MAX_COUNT)
    return valid


@compiled
def begin_pairs(plan: Plan, walker: Walker, run: int) -> None:
    open_stream(walker.streams, 0, plan.key, plan.first_run + run)
    for k in range(BATCH):
        draw_pair(walker, np.uint64(k))
    walker.place[0].drawn = 0


@compiled
def draw_pair(walker: Walker, k: Any) -> None:
    first, second = uniform(walker.streams, 0), uniform(walker.streams, 0)
    walker.lanes[k], walker.lanes[k + np.uint64(BATCH)] = first, second


@compiled
def next_pair(walker: Walker) -> tuple[float, float]:
    """An exponential and a uniform variable.

    They are drawn a batch ahead. So the logarithms of a batch vectorise, and the generator runs
    while the processor waits for the rates.
    """
    place, batch = walker.place[0], walker.lanes
    position = np.uint64(place.drawn & (BATCH - 1))
    if rarely(position == 0):
        for k in range(BATCH):
            batch[k] = minus_log(batch[k])
    pair = batch[position], batch[position + np.uint64(BATCH)]
    draw_pair(walker, position)
    place.drawn += 1
    return pair
