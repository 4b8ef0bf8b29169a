"""Carry a law forward in time: p(t) = p(0) exp(tQ), with probabilities that are never negative."""

import functools
import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse, special

from mjplib.model.inputs import Floats
from mjplib.theory.elimination import MAX_WORK, Band, Elimination

TOLERANCE = 1e-10
_OVERHEAD = 10_000  # one round of Python, in multiplications
_ORDER = 8
_POLE = special.roots_laguerre(_ORDER)[0][3]  # the root for which the method is L-stable
_WEIGHTS = special.eval_laguerre(np.arange(_ORDER), _POLE)

Advance = Callable[[Floats, float], Floats]


def evolve(rates: sparse.csr_array, law: Floats, times: Floats) -> Iterator[Floats]:
    """The law at each time in turn, by whichever method costs less."""
    explicit = rates.sum(axis=1).max() * times[-1] * (rates.nnz + _OVERHEAD)
    advance = _uniformised(rates)
    if explicit > 2e9:
        band = Band(rates)
        solve = 2 * len(law) * (band.width + 1) + _OVERHEAD
        if explicit > min(5 * band.work + (500 + 30 * len(times)) * solve, MAX_WORK):
            advance = _implicit(band, solve)
    for stretch in np.diff(times, prepend=0):
        if stretch > 0 and rates.nnz:
            law = np.maximum(advance(law, stretch), 0)
            law /= law.sum()
        yield law


def _uniformised(rates: sparse.csr_array) -> Advance:
    """A Poisson mixture of the powers of a stochastic matrix. Its cost is the number of ticks."""
    totals = rates.sum(axis=1)
    clock = totals.max() or 1.0
    tick = sparse.csr_array((rates.T + sparse.diags_array(clock - totals)) / clock)

    def advance(law: Floats, stretch: float) -> Floats:
        mean = clock * stretch
        k = np.arange(int(mean + 10 * math.sqrt(mean)) + 30)
        mixture = np.zeros_like(law)
        for weight in np.exp(special.xlogy(k, mean) - mean - special.gammaln(k + 1)):
            if weight > 0:
                mixture += weight * law
            law = tick @ law
        return mixture

    return advance


def _implicit(band: Band, solve_work: float) -> Advance:
    """Steps of any length, however fast the fastest rate, halved until the answer settles.

    With R = (1 − hQ/c)⁻¹, the generating function of Laguerre's polynomials gives
    exp(hQ) = R Σ L_k(c) (1 − R)^k. We cut the sum where L_k(c) = 0, which gains an order.
    """
    work, steps = 0.0, 1

    @functools.lru_cache(maxsize=2)
    def factors(exit_rate: float) -> Elimination:
        spend(band.work)
        return Elimination(band, np.full(len(band.order), exit_rate))

    def spend(amount: float) -> None:
        nonlocal work
        if (work := work + amount) > MAX_WORK:
            raise ValueError(
                f"the law needs more than the limit of {MAX_WORK:.0g} operations: its rates are "
                "too far apart for so many states. Lower the size, max_counts or the times."
            )

    def march(law: Floats, stretch: float, count: int) -> Floats:
        spend(count * _ORDER * solve_work)
        rate = float(f"{_POLE * count / stretch:.13g}")  # equal stretches share their factors
        elimination = factors(rate)
        for _ in range(count):
            term = elimination.occupation(rate * law)
            law = _WEIGHTS[0] * term
            for weight in _WEIGHTS[1:]:
                term = term - elimination.occupation(rate * term)
                law += weight * term
        return law

    def advance(law: Floats, stretch: float) -> Floats:
        nonlocal steps
        coarse = march(law, stretch, steps)
        while (gap := abs((fine := march(law, stretch, 2 * steps)) - coarse).sum()) > TOLERANCE:
            coarse, steps = fine, 2 * steps
        if gap < TOLERANCE / 2**_ORDER:
            steps = max(steps // 2, 1)
        return fine

    return advance
