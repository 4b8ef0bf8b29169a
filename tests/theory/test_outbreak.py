import math

import numpy as np
import pytest
from scipy import optimize, special, stats

from mjplib.theory.outbreak import extinction_probability, final_size


def test_reference_values():
    assert final_size(3) == pytest.approx(0.940480, abs=5e-7)
    assert final_size(2) == pytest.approx(0.796812, abs=5e-7)
    assert 1 - final_size(2, infected=0.1) == pytest.approx(0.149385, abs=5e-7)
    assert 1 - final_size(2, infected=0.01) == pytest.approx(0.196530, abs=5e-7)
    assert extinction_probability(3, 1) == pytest.approx(0.059520, abs=5e-7)
    assert extinction_probability(3, stats.expon(), infected=2) == pytest.approx(1 / 9, abs=1e-10)


@pytest.mark.parametrize("r0", [0.01, 0.7, 1, 1.3, 8, 100])
@pytest.mark.parametrize("mu", [1e-4, 0.3, 5])
def test_final_size_agrees_with_lamberts_function(r0, mu):
    left = -special.lambertw(-r0 * np.exp(-r0 * (1 + mu))).real / r0
    assert final_size(r0, infected=mu) == pytest.approx(1 - left, abs=1e-12)


def test_the_threshold_and_the_extremes():
    assert final_size(0) == final_size(1) == final_size(0, infected=1) == 0
    assert final_size(1 + 1e-8) == pytest.approx(2e-8, rel=1e-6)
    assert final_size(1, infected=1e-12) == pytest.approx(math.sqrt(2e-12), rel=1e-5)
    assert final_size(1e300) == 1
    assert extinction_probability(1, stats.expon()) == extinction_probability(0, math.inf) == 1
    assert extinction_probability(1, math.inf) == 0


@pytest.mark.parametrize("r0", [1.0001, 1.5, 1e4])
@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_an_exponential_period_in_any_units(r0, scale):
    found = extinction_probability(r0 / scale, stats.expon(scale=scale))
    assert found == pytest.approx(1 / r0, abs=1e-10)


def uniform_transform(low, high):
    return lambda s: (np.exp(-low * s) - np.exp(-high * s)) / ((high - low) * s)


TRANSFORMS = [
    (stats.gamma(0.05, scale=20), lambda s: (1 + 20 * s) ** -0.05),
    (stats.gamma(1e4, scale=1e-4), lambda s: (1 + s / 1e4) ** -1e4),
    (stats.uniform(0.5, 1), uniform_transform(0.5, 1.5)),
    (stats.levy(scale=0.01), lambda s: np.exp(-np.sqrt(0.02 * s))),
    (stats.poisson(2), lambda s: np.exp(2 * np.expm1(-s))),
    (stats.poisson(2, loc=0.1), lambda s: np.exp(2 * np.expm1(-s) - 0.1 * s)),
    (stats.zipf(2), lambda s: special.spence(1 - np.exp(-s)) / special.zeta(2)),
    (
        stats.rv_discrete(values=([0.25, 3], [0.5, 0.5])),
        lambda s: (np.exp(-s / 4) + np.exp(-3 * s)) / 2,
    ),
]
if hasattr(stats, "Binomial"):
    TRANSFORMS += [
        (stats.Uniform(a=0.5, b=1.5), uniform_transform(0.5, 1.5)),
        (stats.Binomial(n=3, p=0.5), lambda s: ((1 + np.exp(-s)) / 2) ** 3),
    ]


def fixed_point(transform):
    return optimize.brentq(lambda q: transform(2 * (1 - q)) - q, 0, 0.999, xtol=1e-14)


@pytest.mark.parametrize(("period", "transform"), TRANSFORMS)
def test_extinction_agrees_with_known_laplace_transforms(period, transform):
    assert extinction_probability(2, period) == pytest.approx(fixed_point(transform), abs=1e-9)


def test_a_histogram_with_a_gap():
    period = stats.rv_histogram(([1, 0, 2], [0, 1, 2, 3]), density=False)
    exact = fixed_point(lambda s: (uniform_transform(0, 1)(s) + 2 * uniform_transform(2, 3)(s)) / 3)
    assert extinction_probability(2, period) == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: final_size(-1), ValueError, "r0 must not be negative"),
        (lambda: final_size(2, infected=math.nan), ValueError, "infected must be finite"),
        (lambda: final_size("2"), TypeError, "r0"),
        (lambda: extinction_probability(-1, 1), ValueError, "beta"),
        (lambda: extinction_probability(2, 1, infected=0.5), ValueError, "whole number"),
        (lambda: extinction_probability(2, -1), ValueError, "period must not be negative"),
        (lambda: extinction_probability(2, "expon"), TypeError, "a distribution such as"),
        (lambda: extinction_probability(2, stats.gamma), TypeError, "its parameters"),
        (lambda: extinction_probability(2, stats.gamma(-1)), ValueError, "invalid parameters"),
        (lambda: extinction_probability(2, stats.gamma([1, 2])), ValueError, "arrays"),
        (lambda: extinction_probability(2, stats.norm(5)), ValueError, "Truncate"),
        (lambda: extinction_probability(2e-8, stats.geom(1e-8)), ValueError, "continuous"),
    ],
)
def test_bad_input_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()
