import numpy as np
import pytest
import sympy
from scipy import stats

from assignments import exact, expect


def passes(comparison, *arguments):
    try:
        comparison("it", *arguments)
    except AssertionError:
        return False
    return True


@pytest.mark.parametrize("chance", [0.001, 0.3, 0.9])
def test_the_false_alarm_of_a_law_summed_over_every_outcome(chance):
    law, runs = np.array([1 - chance, chance]), 1000
    refused = [k for k in range(runs + 1) if not passes(expect.law, np.arange(runs) < k, law)]
    assert expect.ALARM / 1000 < stats.binom.pmf(refused, runs, chance).sum() <= expect.ALARM


def test_the_false_alarm_of_a_skewed_mean():
    # The mean of exponential samples has a gamma law.
    runs, law = 800, stats.gamma(800, scale=1 / 800)
    width = expect.STANDARD_ERRORS / np.sqrt(runs)
    assert passes(expect.mean, np.full(runs, 1 + 0.99 * width), 1, 1)
    assert not passes(expect.mean, np.full(runs, 1 + 1.01 * width), 1, 1)
    assert law.sf(1 + width) + law.cdf(1 - width) < expect.ALARM


def test_the_right_mean_with_the_wrong_spread_is_refused():
    uniform = 1 / np.arange(1, 6)
    assert passes(expect.moments, np.linspace(0, 1, 1000), uniform)
    assert not passes(expect.moments, np.full(1000, 0.5), uniform)


def test_what_is_not_a_number_passes_nothing():
    assert not passes(expect.close, np.nan, 1.0)
    assert not passes(expect.close, [1.0, 1.0], 1.0)
    assert not passes(expect.mean, [np.nan], 1, 1)
    assert not passes(expect.law, [0.5, 1], np.array([0.5, 0.5]))


def test_a_formula_may_take_any_form():
    x = sympy.Symbol("x")
    assert passes(expect.formula, 0.5 * (x**2 - 1) / (x - 1), (x + 1) / 2)
    assert not passes(expect.formula, x / 2, (x + 1) / 2)


def test_the_exact_laws_agree_with_closed_forms():
    decay = exact.birth_death(5, lambda k: 0, lambda k: k)
    assert exact.law_at(decay, 5, 1) == pytest.approx(stats.binom.pmf(range(6), 5, np.exp(-1)))
    assert exact.effort_moments(0, 1, 1, 1, 1, 40) == pytest.approx(1 / np.arange(1, 6))
