"""Exact laws of small chains, against which the hidden tests hold the students' simulators."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from math import comb
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

State = TypeVar("State", bound=Hashable)


def generator(
    states: Sequence[State], moves: Callable[[State], Iterable[tuple[State, float]]]
) -> NDArray[np.float64]:
    """The matrix Q of the chain whose `moves` from a state are pairs (next state, rate)."""
    index = {state: i for i, state in enumerate(states)}
    rates = np.zeros((len(states), len(states)))
    for state, i in index.items():
        for target, rate in moves(state):
            if rate > 0:
                rates[i, index[target]] += rate
    return rates - np.diag(rates.sum(axis=1))


def birth_death(
    n: int, up: Callable[[int], float], down: Callable[[int], float]
) -> NDArray[np.float64]:
    """The matrix Q of a chain on 0, …, n that moves by single steps."""
    return generator(range(n + 1), lambda k: [(k + 1, up(k)), (k - 1, down(k))])


def law_at(rates: NDArray[np.float64], start: int, time: float) -> NDArray[np.float64]:
    """The law at a given time, from the state with index `start`."""
    return expm(time * rates)[start]


def effort_moments(
    start: float, signal: float, kappa: float, forgetting: float, step: float, time: float
) -> NDArray[np.float64]:
    """The moments 0 to 4 of an effort that decays between messages. Their equations are closed."""
    flow = np.diag(-kappa / step - forgetting * np.arange(5))
    for j in range(5):
        for i in range(j + 1):
            flow[j, i] += kappa / step * comb(j, i) * (1 - step) ** i * (step * signal) ** (j - i)
    return expm(time * flow) @ np.power(float(start), np.arange(5))
