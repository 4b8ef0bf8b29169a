"""Correct answers that share no method with the model's: here an effort is a sum over messages."""

import numpy as np
import sympy
from scipy import optimize


def effort(ages, a0, W, lam, step, T):
    heard = sum((1 - step) ** i * np.exp(-lam * age) for i, age in enumerate(sorted(ages)))
    return a0 * np.exp(-lam * T) * (1 - step) ** len(ages) + step * W * heard


def efforts(a0, W, kappa, lam, step, T, people, rng):
    numbers = rng.poisson(kappa * T / step, people)
    return [effort(T * rng.random(number), a0, W, lam, step, T) for number in numbers]


def settled_moment(j, W, kappa, lam, step):
    a, moments = sympy.Dummy(), [1]
    for k in range(1, j + 1):
        change = kappa * ((a + step * (W - a)) ** k - a**k) / step - lam * a * sympy.diff(a**k, a)
        top, *lower = sympy.Poly(change, a).all_coeffs()
        moments.append(-sum(c * m for c, m in zip(lower, moments[::-1], strict=True)) / top)
    return moments[-1]


def two_campaigns(a0, W, kappa1, kappa2, lam, step, T, rng):
    shared = list(T * rng.random(rng.poisson(kappa1 * T / step)))
    extra = list(T * rng.random(rng.poisson((kappa2 - kappa1) * T / step)))
    return [effort(ages, a0, W, lam, step, T) for ages in (shared, shared + extra)]


def return_rate(beta, gamma, kappa, lam, rho, sigma, eta, c):
    def field(I, m, W):
        signal = W * (rho * I + sigma * (c - m) + eta * (c - W))
        disease = beta * np.exp(-m) * I * (1 - I) - gamma * I
        return np.array([disease, kappa * (W - m) - lam * m, signal])

    m = optimize.brentq(lambda m: field(0, m, m * (1 + lam / kappa))[2], 1e-9, c)
    rest = np.array([0, m, m * (1 + lam / kappa)])
    columns = [(field(*(rest + h)) - field(*(rest - h))) / 2e-5 for h in 1e-5 * np.eye(3)]
    return m, max(np.linalg.eigvals(columns).real)


def fit_survey(survey, W):
    ratio = (W - np.mean(survey)) / np.mean(survey)
    square = np.mean(survey) ** 2 + np.var(survey, ddof=1)
    step = sympy.Symbol("step")
    second = sympy.lambdify(step, settled_moment(2, W, 1, ratio, step))
    return ratio, optimize.brentq(lambda step: second(step) - square, 1e-4, 1.5)
