"""Correct answers that share no method with the model's: here people are followed one by one."""

import numpy as np
import sympy
from scipy import integrate, optimize


def classes(degrees, people, infected, beta, T, rng):
    who = [(c, i < infected[c]) for c, size in enumerate(people) for i in range(size)]
    ill = [sick for _, sick in who]
    stubs = [x for x, (c, _) in enumerate(who) for _ in range(degrees[c])]
    total = len(who) + beta * len(stubs)
    for u, v, w in rng.random((rng.poisson(total * T), 3)).tolist():
        if u * total < len(who):
            ill[int(v * len(who))] = False
        elif ill[stubs[int(v * len(stubs))]]:
            ill[stubs[int(w * len(stubs))]] = True
    return np.bincount([c for c, _ in who], ill)


def every_start(n, edges, starts, beta, T, rng):
    # One mark on an edge serves both directions.
    sites = [((x,), 1) for x in range(n)] + [(edge, beta) for edge in edges]
    marks = [(rng.random(), site) for site, rate in sites for _ in range(rng.poisson(rate * T))]
    sources = [{x} for x in range(n)]
    for _, site in sorted(marks):
        merged = sources[site[0]] | sources[site[1]] if len(site) == 2 else set()
        for x in site:
            sources[x] = merged
    return [{x for x in range(n) if sources[x] & start} for start in starts]


def onset(degrees, shares):
    beta, theta = sympy.symbols("beta theta", cls=sympy.Dummy)
    pairs = list(zip(degrees, shares, strict=True))
    H = sum(beta * k**2 * rho / (1 + beta * k * theta) for k, rho in pairs)
    H /= sum(k * rho for k, rho in pairs)
    threshold = 1 / H.subs({theta: 0, beta: 1})
    prevalence = sum(rho * (1 - 1 / (1 + beta * k * theta)) for k, rho in pairs)
    slope = -prevalence.diff(theta) * H.diff(beta) / H.diff(theta)
    return threshold, slope.subs(theta, 0).subs(beta, threshold)


def dependence(sizes, beta, T):
    def covariance(n):
        j = np.arange(n + 1)

        def flow(p, t):
            up, down = p * beta * j * (n - j) / n, p * j
            return np.roll(up, 1) + np.roll(down, -1) - up - down

        p = integrate.odeint(flow, 1.0 * (j == n), [0, T], mxstep=10_000)[-1]
        return sum(p * j / n * (j - 1) / (n - 1)) - sum(p * j / n) ** 2

    found = [covariance(n) for n in sizes]
    return found, np.polyfit(np.log10(sizes), np.log10(found), 1)[0]


def fit_beta(degrees, shares, tested, positive):
    k, shares, tested, positive = map(np.array, (degrees, shares, tested, positive))

    def cost(beta):
        theta = optimize.brentq(lambda t: beta * shares @ (k**2 / (1 + beta * k * t)) - mean, 0, 1)
        p = 1 - 1 / (1 + beta * k * theta)
        return -positive @ np.log(p) - (tested - positive) @ np.log(1 - p)

    mean = k @ shares
    bounds = (1.0001 * mean / (k**2 @ shares), 50)
    return optimize.minimize_scalar(cost, bounds=bounds, method="bounded").x
