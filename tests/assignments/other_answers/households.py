"""Correct answers that share no method with the model's. One ignores `rng` altogether."""

import functools
import random

import numpy as np
import sympy
from scipy import optimize

own = random.Random(7)


def first_cases(beta, gamma, s, T, rng):
    stages, t = [0], 0
    while stages:
        t += own.expovariate(len(stages) * (beta + s * gamma))
        if t > T:
            break
        if own.random() < beta / (beta + s * gamma):
            stages.append(0)
        elif (stage := stages.pop(own.randrange(len(stages))) + 1) < s:
            stages.append(stage)
    return len(stages)


def growth_rate(beta, gamma, s):
    def excess(r):
        return beta * sum((s * gamma) ** j / (r + s * gamma) ** (j + 1) for j in range(s)) - 1

    return optimize.brentq(excess, -0.99 * s * gamma, beta)


def household(n, contacts, gamma, s, rng):
    periods = rng.exponential(1 / (s * gamma), (n + 1, s)).sum(axis=1)
    needed = (rng.exponential(size=(n + 1, n + 1)) / periods[:, None]).tolist()
    sizes = []
    for c in contacts:
        ill = [0]
        for x in ill:
            ill.extend([y for y in range(n + 1) if y not in ill and needed[x][y] < c])
        sizes.append(len(ill) - 1)
    return np.array(sizes)


def fit_contact(table):
    grid = np.geomspace(0.01, 10, 8000)

    @functools.cache
    def chance(S, I, left):
        if I == 0 or left > S:
            return 0 * grid + (left == S)
        return (grid * S * chance(S - 1, I + 1, left) + chance(S, I - 1, left)) / (grid * S + 1)

    terms = [m * np.log(chance(n, 1, n - j)) for n in table for j, m in enumerate(table[n])]
    return grid[sum(terms).argmax()]


def settled_covariance(rates, variables, equilibrium):
    d, at = len(variables), list(zip(variables, equilibrium, strict=True))
    jumps, f = sympy.Matrix(list(rates)).T, sympy.Matrix(list(rates.values()))
    J = (jumps * f.jacobian(variables)).subs(at)
    G = (jumps * sympy.diag(*f) * jumps.T).subs(at)
    both = sympy.kronecker_product(J, sympy.eye(d)) + sympy.kronecker_product(sympy.eye(d), J)
    return (both.applyfunc(sympy.cancel).inv() * -G.reshape(d * d, 1)).reshape(d, d)
