"""The loop of Wang and Xue's coupling. It is compiled from its text.

The rates depend on time, so we thin. Every susceptible half-edge is offered a contact at a rate
that bounds both forces of infection until the next knot of the limit. One uniform number then
decides in which of the two processes, if any, the contact infects.
"""

from typing import Any

import numpy as np

from mjplib.simulation.layout import compiled, entry
from mjplib.simulation.streams import exponential, open_stream, uniform

BOTH, CHAIN, INDEPENDENT = 0, 1, 2
S, I = 0, 1


@compiled
def cubic(plan: Any, piece: int, row: int, time: float) -> float:
    s, c = time - plan.knots[piece], plan.pieces
    value = ((c[piece, row, 0] * s + c[piece, row, 1]) * s + c[piece, row, 2]) * s
    return max(value + c[piece, row, 3], 0.0)


@compiled
def forces(plan: Any, work: Any, time: float) -> tuple[float, float, float]:
    """The infected half-edges that the chain and the limit share, and those that each has extra."""
    shared = chain = limit = 0.0
    for j in range(len(plan.degrees)):
        actual = work.state[BOTH, I, j] + work.state[CHAIN, I, j]
        expected = cubic(plan, work.place[0].piece, 1 + j, time)
        shared += plan.degrees[j] * min(actual, expected)
        chain += plan.degrees[j] * max(actual - expected, 0.0)
        limit += plan.degrees[j] * max(expected - actual, 0.0)
    return shared, chain, limit


@compiled
def note_suprema(plan: Any, work: Any, out: Any) -> None:
    place, state = work.place[0], work.state
    chain = independent = apart = 0.0
    for kind in range(2):
        for j in range(len(plan.degrees)):
            common = state[BOTH, kind, j] - work.limit[kind, j]
            chain += abs(common + state[CHAIN, kind, j])
            independent += abs(common + state[INDEPENDENT, kind, j])
            apart += abs(state[CHAIN, kind, j] - state[INDEPENDENT, kind, j])
    ratio = apart / place.uncoupled if apart else 0.0
    for row, value in enumerate(
        (abs(place.uncoupled - place.compensator), chain, independent, ratio)
    ):
        out.suprema[row, place.run] = max(out.suprema[row, place.run], value)


@compiled
def offer_contact(plan: Any, work: Any, group: int, j: int, level: float) -> None:
    """A contact for a susceptible, which infects where the force exceeds this uniform level."""
    place, state = work.place[0], work.state
    shared, chain, limit = forces(plan, work, place.now)
    in_chain = level < shared + chain
    in_independent = level < shared or (not in_chain and level < shared + chain + limit)
    if group == BOTH and in_chain != in_independent:
        infected, spared = (CHAIN, INDEPENDENT) if in_chain else (INDEPENDENT, CHAIN)
        state[BOTH, S, j] -= 1
        state[infected, I, j] += 1
        state[spared, S, j] += plan.keeps_twin
        place.uncoupled += 1
    elif in_independent if group == INDEPENDENT else in_chain:
        state[group, S, j] -= 1
        state[group, I, j] += 1


@compiled
def fire(plan: Any, work: Any, target: float, ceiling: float) -> None:
    """Make the recovery, or offer the contact, whose stretch of the total rate holds the target."""
    for group in range(3):
        for j in range(len(plan.degrees)):
            target -= work.state[group, I, j]
            if target < 0:
                work.state[group, I, j] -= 1
                return
            target -= plan.contact_rate * ceiling * plan.degrees[j] * work.state[group, S, j]
            if target < 0:
                offer_contact(plan, work, group, j, uniform(work.streams, 0) * ceiling)
                return


@entry
def advance(plan: Any, work: Any, out: Any, budget: int) -> int:
    """Go on for ``budget`` steps, and return the number of runs that are complete."""
    place, state, classes = work.place[0], work.state, len(plan.degrees)
    while budget > 0 and place.run < len(out.counts):
        budget -= 1
        if not place.begun:
            open_stream(work.streams, 0, plan.key, place.run)
            place.now = place.compensator = place.row = place.piece = place.uncoupled = 0
            place.begun = True
            for group in range(3):
                for j in range(classes):
                    state[group, S, j] = plan.start[S, j] * (group == BOTH)
                    state[group, I, j] = plan.start[I, j] * (group == BOTH)

        ceiling, ill, open_ends, coupled_ends = plan.ceilings[place.piece], 0, 0.0, 0.0
        for j in range(classes):
            ceiling += plan.degrees[j] * (state[BOTH, I, j] + state[CHAIN, I, j])
            coupled_ends += plan.degrees[j] * state[BOTH, S, j]
            for group in range(3):
                ill += state[group, I, j]
                open_ends += plan.degrees[j] * state[group, S, j]
        total = ill + plan.contact_rate * ceiling * open_ends
        # The wait has no memory, so it may be drawn again at a knot or a time of recording.
        pause = min(plan.knots[place.piece + 1], plan.times[place.row])
        then = min(place.now + exponential(work.streams, 0) / total, pause)

        for node in range(3):  # Simpson's rule
            _, chain, limit = forces(plan, work, place.now + (then - place.now) * node / 2)
            weight = (then - place.now) * (4 if node == 1 else 1) / 6
            place.compensator += weight * plan.contact_rate * coupled_ends * (chain + limit)
        place.now, exposure = then, cubic(plan, place.piece, 0, then)
        for j in range(classes):
            work.limit[S, j] = plan.start[S, j] * np.exp(-plan.degrees[j] * exposure)
            work.limit[I, j] = cubic(plan, place.piece, 1 + j, then)
        note_suprema(plan, work, out)

        if then < pause:
            fire(plan, work, uniform(work.streams, 0) * total, ceiling)
            note_suprema(plan, work, out)
        elif then < plan.times[place.row]:
            place.piece += 1
        else:
            for column in range(4 * classes):
                group, kind, j = (
                    1 + column // (2 * classes),
                    column // classes % 2,
                    column % classes,
                )
                out.counts[place.run, place.row, column] = (
                    state[BOTH, kind, j] + state[group, kind, j]
                )
            out.uncoupled[place.run, place.row] = place.uncoupled
            out.compensator[place.run, place.row] = place.compensator
            place.row += 1
            if place.row == len(plan.times):
                place.run, place.begun = place.run + 1, False
    return place.run
