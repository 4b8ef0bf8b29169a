"""The loop of the degree-class chain. It is compiled from its text.

All infections share the factor Θ, so the total rate needs only three running sums, and they are
integers, which never drift. The class of an event is found by scanning blocks of classes and then
one block, so an event costs about the root of the number of classes.
"""

from typing import Any

import numpy as np

from mjplib.simulation.layout import compiled, entry
from mjplib.simulation.streams import exponential, open_stream, uniform

BLOCK = 64
OPEN_ENDS, ILL = 0, 1


@compiled
def change(work: Any, kind: int, j: int, amount: int) -> None:
    work.weights[kind, j] += amount
    work.blocks[kind, j // BLOCK] += amount


@compiled
def pick(work: Any, kind: int, total: int) -> int:
    """A class, in proportion to its weight."""
    target, block = min(int(uniform(work.streams, 0) * total), total - 1), 0
    while target >= work.blocks[kind, block]:
        target -= work.blocks[kind, block]
        block += 1
    j = block * BLOCK
    while target >= work.weights[kind, j]:
        target -= work.weights[kind, j]
        j += 1
    return j


@entry
def advance(plan: Any, work: Any, counts: Any, budget: int) -> int:
    """Go on for about ``budget`` steps, and return the number of runs that are complete."""
    place, classes = work.place[0], len(plan.degrees)
    now, row = place.now, place.row
    open_ends, ill_ends, ill = place.open_ends, place.ill_ends, place.ill
    while budget > 0 and place.run < len(counts):
        budget -= 1
        if not place.begun:
            open_stream(work.streams, 0, plan.key, place.run)
            now, row, open_ends, ill_ends, ill, place.begun = 0.0, 0, 0, 0, 0, True
            for j in range(classes):
                healthy, cases = plan.start[j], plan.start[classes + j]
                work.susceptible[j] = healthy
                change(work, OPEN_ENDS, j, plan.degrees[j] * healthy - work.weights[OPEN_ENDS, j])
                change(work, ILL, j, cases - work.weights[ILL, j])
                open_ends += plan.degrees[j] * healthy
                ill_ends += plan.degrees[j] * cases
                ill += cases

        infection = plan.contact_rate * open_ends * ill_ends
        total = infection + ill
        now += exponential(work.streams, 0) / total if ill else np.inf
        while row < len(plan.times) and plan.times[row] < now:
            for j in range(classes):
                counts[place.run, row, j] = work.susceptible[j]
                counts[place.run, row, classes + j] = work.weights[ILL, j]
            row += 1
            budget -= classes // 8
        if row == len(plan.times):
            place.run, place.begun = place.run + 1, False
            continue

        # One path for both kinds of event, since a branch between them cannot be predicted.
        infects = np.int64(uniform(work.streams, 0) * total < infection)
        j = pick(work, 1 - infects, open_ends if infects else ill)
        degree, gain = plan.degrees[j], 2 * infects - 1
        work.susceptible[j] -= infects
        change(work, OPEN_ENDS, j, -infects * degree)
        change(work, ILL, j, gain)
        open_ends -= infects * degree
        ill_ends += gain * degree
        ill += gain

    place.now, place.row = now, row
    place.open_ends, place.ill_ends, place.ill = open_ends, ill_ends, ill
    return place.run
