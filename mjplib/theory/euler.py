"""Euler's method for the limit equation."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mjplib.model.definition import Model, rate_evaluator
from mjplib.model.inputs import time_grid
from mjplib.model.states import Start, describe, require_valid_rates, start_densities
from mjplib.theory.solution import FluidLimit, straight_pieces


def euler(model: Model, start: Start, times: ArrayLike) -> FluidLimit:
    r"""Euler's polygon :math:`y_{m+1} = y_m + (t_{m+1} - t_m) F(y_m)`, from time 0.

    It takes one step to each of the ``times``, so ``np.linspace(0, T, M + 1)`` gives the step
    :math:`h = T/M`. This is the method as the book analyses it, with no safeguard: a long step
    can make a density negative. For an accurate solution use `fluid_limit`.
    """
    state = start_densities(model, start)
    grid = time_grid(times)
    knots = np.union1d(0.0, grid)
    rates_at, jumps = rate_evaluator(model), model.jumps.astype(np.float64)
    require_valid_rates(model, rates_at(state[None]), state[None])

    polygon = np.empty((len(knots), len(state)))
    polygon[0] = state
    with np.errstate(all="ignore"):
        for m, step in enumerate(np.diff(knots)):
            polygon[m + 1] = polygon[m] + step * (rates_at(polygon[m]) @ jumps)
            if not np.isfinite(polygon[m + 1]).all():
                raise ValueError(
                    f"Euler's method breaks down at time {knots[m]:g}, in the state "
                    f"{describe(model, polygon[m])}: the next point is not finite. "
                    "The step may be too long, or the solution may blow up."
                )
    between = partial(straight_pieces, knots, polygon)
    return FluidLimit(
        model=model, times=grid, values=polygon[-len(grid) :], steps=knots, _between=between
    )
