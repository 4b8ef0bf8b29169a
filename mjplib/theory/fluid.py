"""The fluid limit x' = F(x), by SciPy's LSODA, which finds out itself if a problem is stiff."""

import warnings
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import LSODA, OdeSolution

from mjplib.model.definition import Model, rate_evaluator
from mjplib.model.expression import comparisons
from mjplib.model.inputs import Floats, positive_number, time_grid, whole_number
from mjplib.model.states import Start, TransitionError, bad_rate, describe, start_densities
from mjplib.theory.solution import FluidLimit, straight_pieces

MAX_STEPS = 100_000
# A solver overshoots a boundary by about its tolerance. This many times more is a fault.
_OVERSHOOT = 1000
_STALL_WINDOW = 2000


def fluid_limit(
    model: Model,
    start: Start,
    times: ArrayLike,
    *,
    tolerance: float = 1e-10,
    max_steps: int = MAX_STEPS,
) -> FluidLimit:
    r"""Solve :math:`x' = F(x)`, where :math:`F = \sum_\ell \ell f_\ell` is the model's drift.

    Parameters
    ----------
    model : Model
        The process. It may be stiff.
    start : dict or list
        The density of each species at time 0.
    times : array
        Increasing times at which to report. They need not include 0.
    tolerance : float
        The relative error allowed in one step, from 1e-13 to 1e-3.
    max_steps : int
        The most steps that the solver may take.

    Raises
    ------
    TransitionError
        If a rate is negative, NaN or infinite on the solution, or a density turns negative.
    ValueError
        If the solution blows up, or is trapped on a discontinuity of the drift.

    Examples
    --------
    >>> from mjplib import catalogue
    >>> limit = fluid_limit(catalogue.sir(), {"S": 1, "I": 0.1}, [0, 2])
    >>> limit.values[-1].round(6).tolist()
    [0.451118, 0.250869]
    """
    state = start_densities(model, start)
    grid = time_grid(times)
    if not 1e-13 <= positive_number(tolerance, "tolerance") <= 1e-3:
        raise ValueError(f"tolerance must be between 1e-13 and 0.001, not {tolerance:g}")
    max_steps = whole_number(max_steps, "max_steps", lowest=1)
    field = _Field(model, tolerance)
    field.check(0.0, state)
    if grid[-1] == 0:
        steps, between = grid, partial(straight_pieces, grid, state[None])
    else:
        solution = _solve(field, state, grid[-1], tolerance, max_steps)
        steps, between = solution.ts, partial(_non_negative, solution)
    values = between(grid)
    values[grid == 0] = state
    return FluidLimit(model=model, times=grid, values=values, steps=steps, _between=between)


def _non_negative(solution: OdeSolution, times: Floats) -> Floats:
    return np.maximum(solution(times).T, 0.0)


class _Field:
    """The drift, and the test that a point of the solution lies in the model's domain."""

    def __init__(self, model: Model, tolerance: float) -> None:
        self.model = model
        self.jumps = model.jumps.astype(np.float64)
        self.rates = rate_evaluator(model)
        self.slack = min(_OVERSHOOT * tolerance, 0.01)
        self.largest = np.zeros(len(model.species))

    def drift(self, time: float, state: Floats) -> Floats:
        # A trial step may leave the domain, where a rate such as sqrt(1 - X) has no value.
        rates = self.rates(np.maximum(state, 0.0))
        rates[np.isnan(rates)] = 0.0
        return rates @ self.jumps

    def check(self, time: float, state: Floats) -> None:
        self.largest = np.maximum(self.largest, np.abs(state))
        point = np.maximum(state, 0.0)
        rates = self.rates(point)
        if rates.min() >= 0 and rates.max() < np.inf and state.min() >= 0:
            return
        nudges = np.diag(self.slack * self.largest * (time > 0))  # the start has no error
        nearby = self.rates(np.maximum(np.vstack([point + nudges, point - nudges]), 0.0))
        excused = (nearby >= 0).any(axis=0)
        for j in np.flatnonzero(np.isinf(rates) | ~((rates >= 0) | excused)):
            raise bad_rate(self.model, int(j), rates[j], self.where(time, point))
        for i in np.flatnonzero(state < -self.slack * self.largest):
            flows = np.nan_to_num(rates) * self.jumps[:, i]
            if flows.sum() < 0:
                raise TransitionError(
                    f"transition {self.model.transitions[flows.argmin()]} takes "
                    f"{self.model.species[i]} below zero {self.where(time, point)}. "
                    "A rate must be zero wherever its jump is impossible."
                )

    def where(self, time: float, state: Floats) -> str:
        return f"in the state {describe(self.model, state)} (by time {time:.6g})"


class _StuckError(ValueError):
    """The solver can make no more progress."""


def _solve(
    field: _Field, start: Floats, horizon: float, tolerance: float, max_steps: int
) -> OdeSolution:
    solver = partial(LSODA, field.drift, 0.0, start, horizon, rtol=tolerance)
    # A density that is tiny now may grow later, so it is the relative error that matters.
    smallest = max(start[start > 0].min(initial=1.0), 1e-100)
    try:
        return _follow(solver(atol=1e-8 * tolerance * smallest), field, max_steps)
    except _StuckError:
        if not any(comparisons(each.tree) for each in field.model.transitions):
            raise
    # No step is short enough to cross a switch at density 0 with a small relative error.
    return _follow(solver(atol=tolerance * np.maximum(field.largest, smallest)), field, max_steps)


def _follow(solver: LSODA, field: _Field, max_steps: int) -> OdeSolution:
    switches = [str(each) for each in field.model.transitions if comparisons(each.tree)]
    # Chattering on a switch still creeps forward; at a blow-up, time stops altogether.
    least_progress = 1e-6 if switches else 1e-13
    steps, pieces, checkpoint = [0.0], [], 0.0
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # LSODA warns of the failures that are raised below
        for taken in range(1, max_steps + 1):
            before = solver.y
            solver.step()
            if solver.status == "failed" or not np.isfinite(solver.y).all():
                field.check(steps[-1], before)
                break
            field.check(solver.t, solver.y)
            if solver.t > steps[-1]:
                steps.append(solver.t)
                pieces.append(solver.dense_output())
            if solver.status == "finished":
                return OdeSolution(steps, pieces, alt_segment=True)
            if taken % _STALL_WINDOW == 0:
                if solver.t - checkpoint <= least_progress * solver.t:
                    break
                checkpoint = solver.t
        else:
            raise ValueError(
                f"the solver reached the limit of max_steps = {max_steps:,} "
                f"{field.where(solver.t, solver.y)}, short of time {solver.t_bound:g}"
            )
    where = field.where(steps[-1], np.maximum(before, 0.0))
    cause = "The solution may blow up there, or reach a point where a rate has no value."
    if switches:
        cause += (
            f" Or it is trapped where the rate of {switches[0]} switches, and has no classical "
            "solution: a steep ramp, such as min(1, X/1e-6) for (X > 0), has one."
        )
    raise _StuckError(f"the fluid limit cannot be continued {where}. {cause}")
