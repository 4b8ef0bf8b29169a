"""Correct answers that share no method with the model's. One of them calls mjplib."""

import numpy as np
import sympy

import mjplib


def islands(n, k0, a, b, c, T, gains, losses):
    gaps = {1: iter(np.diff(gains, prepend=0)), -1: iter(np.diff(losses, prepend=0))}
    left = {jump: next(gap) for jump, gap in gaps.items()}
    t, k, path = 0, k0, []
    while t <= T:
        path.append((t, k))
        speed = {1: n * (a + b * k / n) * (1 - k / n), -1: c * k}
        wait, jump = min((left[j] / speed[j], j) for j in left if speed[j] > 0)
        left[-jump] -= wait * speed[-jump]
        left[jump] = next(gaps[jump])
        t, k = t + wait, k + jump
    return tuple(zip(*path, strict=True))


def two_futures(n, k0, a, b, c1, c2, T, rng):
    top = n * max(a + b, c1, c2)
    first = second = k0
    for u in (top * rng.uniform(-1, 1, rng.poisson(2 * top * T))).tolist():
        first += (0 < u < (a + b * first / n) * (n - first)) - (0 < -u < c1 * first)
        second += (0 < u < (a + b * second / n) * (n - second)) - (0 < -u < c2 * second)
    return [first, second]


def expansion(rates, g, x, terms):
    h = sympy.Dummy(positive=True)
    series = {j: sympy.series(g.subs(x, x + j * h), h, 0, terms + 1).removeO() for j in rates}
    return [sum(f * series[j].coeff(h, i + 1) for j, f in rates.items()) for i in range(terms)]


def noise(times, counts, n, a, b, c, T):
    ends, values, drift, alpha = [*times[1:], T], [], 0, 0
    for start, end, k in zip(times, ends, counts, strict=True):
        values.append(k - counts[0] - drift)
        drift += (end - start) * ((a + b * k / n) * (n - k) - c * k)
        alpha += (end - start) * ((a + b * k / n) * (n - k) + c * k)
        values.append(k - counts[0] - drift)
    return max(map(abs, values)) / n, alpha / n**2


def error_rate(sizes, a, b, c, T, runs, rng):
    transitions = [("-> x", "(a + b*x)*(1 - x)"), ("x ->", "c*x")]
    model = mjplib.Model(["x"], transitions, parameters={"a": a, "b": b, "c": c})
    limit = mjplib.fluid_limit(model, [0], [T])["x"][0]
    errors = []
    for n in sizes:
        paths = mjplib.simulate(model, [0], [T], size=n, runs=runs, seed=int(rng.integers(2**31)))
        errors.append(abs(paths["x"][:, 0] / n - limit))
    x, y = np.log(sizes), np.log(np.mean(errors, axis=1))
    return errors, np.cov(x, y)[0, 1] / np.var(x, ddof=1)
