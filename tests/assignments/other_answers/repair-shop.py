"""Correct answers that share no method with the model's: here each machine has its own clock."""

import numpy as np
import sympy
from scipy import integrate, stats


def shop(n, c, a, b, T, rng):
    t, k, times, counts = 0, 0, [], []
    while t <= T:
        times.append(t)
        counts.append(k)
        waits = rng.exponential([1 / a] * (n - k) + [1 / b] * min(k, c))
        t, k = t + waits.min(), k + (1 if waits.argmin() < n - k else -1)
    return times, counts


def two_shops(n, c1, c2, a, b, T, rng):
    rows, clock = [[0, 0]], (a + b) * max(n, c2)
    t = rng.exponential(1 / clock)
    while t <= T:
        breakdown, slot = rng.random() < a / (a + b), int(rng.random() * max(n, c2))
        pairs = zip(rows[-1], (c1, c2), strict=True)
        rows.append(
            [k + (k <= slot < n) if breakdown else k - (slot < min(k, c)) for k, c in pairs]
        )
        t += rng.exponential(1 / clock)
    return rows


def standstill(n, c, a, b):
    u = [*sympy.symbols(f"u:{n}"), 0]
    equations = [
        1 + a * (n - k) * (u[k + 1] - u[k]) + b * min(k, c) * (u[k - 1] - u[k]) for k in range(n)
    ]
    return sympy.solve(equations, u[:-1])[u[0]]


def stepping_error(n, c, a, b, T, steps):
    k = np.arange(n + 1)

    def flow(p, t=None):
        up, down = p * a * (n - k), p * b * np.minimum(k, c)
        return np.roll(up, 1) + np.roll(down, -1) - up - down

    law = integrate.odeint(flow, 1.0 * (k == 0), [0, T])[-1]
    errors = []
    for m in steps:
        p = 1.0 * (k == 0)
        for _ in range(m):
            p = p + T / m * flow(p)
        errors.append(sum(abs(p - law)))
    return errors, -stats.linregress(np.log(steps), np.log(errors)).slope


def fit_shop(days, c):
    n, r = len(days) - 1, np.geomspace(0.01, 10, 20_000)
    weights = [1 + 0 * r]
    for k in range(n):
        weights.append(weights[-1] * r * (n - k) / min(k + 1, c))
    likelihood = days @ np.log(weights / sum(weights))
    best = likelihood.argmax()
    return r[best], (-np.gradient(np.gradient(likelihood, r), r)[best]) ** -0.5
