"""The loop that every construction shares: check the rates, wait, record, jump.

It does a bounded amount of work and returns, with its place saved in the walker. Between calls
Python can show progress and hear Ctrl-C, and where the calls break never changes a result.
"""

from typing import TYPE_CHECKING

import numpy as np

from mjplib.model.inputs import MAX_COUNT, Floats, Integers
from mjplib.simulation.layout import IDLE, NO_TICK, Output, Plan, Status, Walker, compiled, entry

if TYPE_CHECKING:
    from mjplib.simulation.kernels.assembled import (
        SPECIES,
        TRANSITIONS,
        begin_run,
        fill_rates,
        next_event,
    )


@compiled
def pick(rates: Floats, target: float) -> int:
    """The transition whose stretch of [0, total rate) holds the target."""
    chosen, running = 0, 0.0
    for j in range(TRANSITIONS - 1):
        running += rates[j]
        chosen += running <= target  # counted, since a branch here cannot be predicted
    return chosen


@compiled
def squared_gap(plan: Plan, counts: Integers, knot: int, time: float) -> float:
    """The squared distance to the curve at a time between this knot and the next."""
    share = (time - plan.knots[knot]) / (plan.knots[knot + 1] - plan.knots[knot])
    total = 0.0
    for i in range(SPECIES):
        left, right = plan.curve[knot, i], plan.curve[knot + 1, i]
        gap = counts[i] / plan.size - (left + share * (right - left))
        total += gap * gap
    return total


@entry
def advance(plan: Plan, out: Output, walker: Walker, stop_run: int, budget: int) -> int:
    counts, rates, place = walker.counts, walker.rates, walker.place[0]
    run, now, events, row, knot = place.run, place.now, place.events, place.row, place.knot
    worst, begun = place.worst, place.begun
    horizon = plan.times[-1]
    status = Status.FINE.value

    while run < stop_run and budget > 0:
        budget -= 1
        if not begun:
            now, events, row, knot, worst, begun = 0.0, 0, 0, 0, 0.0, True
            for i in range(SPECIES):
                counts[i] = plan.start[i]
            begin_run(plan, walker, run)

        fill_rates(counts, plan.parameters, plan.size, rates)
        total, valid = 0.0, True
        for j in range(TRANSITIONS):
            total += rates[j]
            valid &= bool(rates[j] >= 0)
        if not (valid and total < np.inf):
            status = Status.BAD_RATE.value
            break
        wait, fired = next_event(plan, walker, total) if total > 0 else (np.inf, IDLE)
        if fired == NO_TICK:
            status = Status.SLOW_CLOCK.value
            break
        then = now + wait

        # The state holds on [now, then).
        while row < len(plan.times) and plan.times[row] < then:
            for i in range(SPECIES):
                out.counts[run, row, i] = counts[i]
            row += 1
            budget -= 1
        if len(plan.knots):
            # Distance to a straight piece is convex in time, so it peaks at a jump or a knot.
            until = min(then, horizon)
            worst = max(worst, squared_gap(plan, counts, knot, now))
            while plan.knots[knot + 1] < until:
                knot += 1
                budget -= 1
                worst = max(worst, squared_gap(plan, counts, knot, plan.knots[knot]))
            worst = max(worst, squared_gap(plan, counts, knot, until))
        if len(out.first_entry):
            entry_index = out.first_entry[run] + events
            out.entry_times[entry_index] = now
            out.entry_exits[entry_index] = fired
            for i in range(SPECIES):
                out.entry_counts[entry_index, i] = counts[i]

        if then > horizon:
            out.events[run] = events
            out.absorption_time[run] = now if total == 0 else np.inf
            if len(plan.knots):
                out.sup_distance[run] = np.sqrt(worst)
            run, begun = run + 1, False
            continue
        if events == plan.max_events:
            status = Status.TOO_MANY_EVENTS.value
            break
        if fired != IDLE:
            for i in range(SPECIES):
                counts[i] += plan.jumps[fired, i]
                valid &= bool(counts[i] >= 0) & bool(counts[i] <= MAX_COUNT)
            if not valid:
                place.fired, status = fired, Status.BAD_JUMP.value
                break
        now, events = then, events + 1

    place.run, place.now, place.events, place.row, place.knot = run, now, events, row, knot
    place.worst, place.begun = worst, begun
    return status
