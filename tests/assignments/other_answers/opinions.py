"""Correct answers that share no method with the model's."""

import numpy as np
import sympy
from scipy import interpolate


def polls(n, y, z, kappa, k0, times, rng):
    k, found = k0, []
    for talks in rng.poisson(n * kappa * np.diff(times, prepend=0)):
        for u, v in rng.random((talks, 2)).tolist():
            k -= u * n < k
            k += v * (n + y + z - 1) < k + y
        found.append(k)
    return found


def twins(n, y, z, kappa, T, rng):
    # Trace each opinion back to the villager who held it at time 0.
    origin, t = list(range(n + y + z)), rng.exponential(1 / (n * kappa))
    while t < T:
        listener = int(n * rng.random())
        other = (listener + 1 + int((n + y + z - 1) * rng.random())) % (n + y + z)
        origin[listener] = origin[other]
        t += rng.exponential(1 / (n * kappa))
    return sum(n <= x < n + y for x in origin[:n]), sum(x < n + y for x in origin[:n])


def mode(j, k, n, y, z, kappa):
    # These are the Hahn polynomials.
    rf = sympy.rf
    p = sum(
        rf(-j, i) * rf(j + y + z - 1, i) * rf(-k, i) / (rf(y, i) * rf(-n, i) * sympy.factorial(i))
        for i in range(j + 1)
    )
    return kappa * j * (j - 1 + y + z) / (n + y + z - 1), sympy.Poly(p, k).monic().as_expr()


def iterate(h, x0, kappa, T, rounds):
    t = np.linspace(0, T, 601)
    curves = [x0 + 0 * t]
    for _ in range(rounds):
        heard = interpolate.CubicSpline(t, (h(curves[-1]) - x0) * np.exp(kappa * t))
        curves.append(x0 + kappa * heard.antiderivative()(t) / np.exp(kappa * t))
    return list(abs(np.diff(curves, axis=0)).max(axis=1))


def fit_kappa(times, counts, n, y, z):
    Q = np.zeros((n + 1, n + 1))
    for k in range(n):
        Q[k, k + 1], Q[k + 1, k] = (n - k) * (k + y), (k + 1) * (n - k - 1 + z)
    values, right = np.linalg.eig((Q - np.diag(Q.sum(axis=1))) / (n + y + z - 1))
    left, grid, total = np.linalg.inv(right), np.geomspace(0.05, 20, 4000), 0
    for gap, i, j in zip(np.diff(times), counts, counts[1:], strict=False):
        total += np.log(abs(np.exp(gap * np.outer(grid, values)) @ (right[i] * left[:, j])))
    return grid[total.argmax()], total.max()
