import numpy as np
import pytest
from scipy import stats

import mjplib
from mjplib import DegreeClasses, couple_classes, simulate_classes, simulate_independent
from mjplib.book import significance
from mjplib.book.judging import LEVEL

TINY = DegreeClasses([1, 2], [5, 5], [1, 1], beta=1.5)
PAIR = DegreeClasses([1, 2], [100, 100], [10, 10], beta=1.5)
CODE = 6 ** np.arange(4)


def chain_of_coupling(*arguments, **options):
    return couple_classes(*arguments, **options).chain


def independent_of_coupling(*arguments, **options):
    return couple_classes(*arguments, **options).independent


def agrees(samples, expected):
    return (abs(samples.mean(axis=0) - expected) <= 4.6 * stats.sem(samples) + 1e-9).all()


@pytest.mark.parametrize("simulate", [simulate_classes, chain_of_coupling])
def test_the_chain_has_the_law_of_the_master_equation(simulate):
    model = mjplib.catalogue.degree_class_sir([0.5, 0.5]).with_parameters(beta=1.5)
    law = mjplib.master_equation(model, TINY.start, [1], size=10)
    paths = simulate(TINY, [0, 0.3, 1], runs=30_000, seed=1)
    assert (paths.counts[:, 0] == TINY.start).all()
    exact = np.bincount(law.states @ CODE, law.probabilities[0])
    assert significance.fit((paths.counts[:, 2] @ CODE).astype(float), exact) > LEVEL


@pytest.mark.parametrize("simulate", [simulate_independent, independent_of_coupling])
def test_independent_people_have_the_mean_of_the_limit_and_a_binomial_law(simulate):
    times = [0, 0.5, 2, 30]
    paths, limit = simulate(PAIR, times, runs=3000, seed=2), PAIR.limit(times)
    assert agrees(paths.densities[:, :3], limit[:3])
    law = stats.binom(90, limit[3, 1] * 200 / 90)
    assert significance.fit(paths["S"][:, 3, 1].astype(float), law) > LEVEL


def test_thousands_of_classes_follow_the_limit():
    k = np.arange(1, 3001)
    classes = DegreeClasses(k, np.full(3000, 20), np.full(3000, 2), beta=0.001)
    paths = simulate_classes(classes, [1], runs=100, seed=3)
    thirds = paths.densities[:, 0].reshape(100, 6, 1000).sum(axis=2)
    assert agrees(thirds, classes.limit([1]).reshape(6, 1000).sum(axis=1))


def test_the_reference_means_and_the_printed_rates():
    assert 200 * PAIR.limit([2])[0, :2] == pytest.approx([47.39, 24.95], abs=0.005)
    printed = couple_classes(PAIR, [2], runs=4000, seed=4, as_printed=True).independent["S"][:, 0]
    assert printed.mean(axis=0) == pytest.approx([45.3, 22.9], abs=0.45)


def test_the_uncoupled_bound_the_distance_and_have_their_compensator():
    pair = couple_classes(PAIR, [1, 2], runs=3000, seed=5)
    apart = abs(pair.chain.counts - pair.independent.counts).sum(axis=2)
    assert (apart <= 2 * pair.uncoupled).all() and pair.sup_ratio.max() == 2
    noise = pair.uncoupled - pair.compensator
    assert agrees(noise, 0) and agrees(noise**2 - pair.compensator, 0)
    assert (abs(noise).max(axis=1) <= pair.sup_martingale).all()
    on_grid = abs(pair.chain.counts - 200 * PAIR.limit([1, 2])).sum(axis=2).max(axis=1)
    assert (on_grid <= pair.sup_chain + 1e-6).all()


@pytest.mark.parametrize("simulate", [simulate_classes, simulate_independent, chain_of_coupling])
def test_quiet_starts_hold_and_a_seed_fixes_the_runs(simulate):
    healthy = DegreeClasses([0, 3], [4, 4], [0, 0], beta=1)
    assert (simulate(healthy, [0, 5], runs=2).counts == healthy.start).all()
    assert (simulate(PAIR, [0]).counts == PAIR.start).all()
    few, many = (simulate(PAIR, [1], runs=runs, seed=6).counts for runs in (2, 5))
    assert (few == many[:2]).all()
    with pytest.raises(ValueError, match="would not fit in memory"):
        simulate(PAIR, [1], runs=10**13)
    with pytest.raises(TypeError, match="DegreeClasses"):
        simulate([1, 2], [1])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"degrees": [1]}, "1 degrees, but people has 2"),
        ({"degrees": [1, 2.5]}, "degrees must be a whole number"),
        ({"degrees": [0, 0]}, "half-edges"),
        ({"people": [5, -1]}, "people must be at least 0"),
        ({"infected": [1, 6]}, "degree 2 has 6 infected"),
        ({"infected": 0.01}, "one number for each class"),
        ({"beta": -1}, "beta must be between"),
    ],
)
def test_bad_populations_are_named(change, words):
    with pytest.raises(ValueError, match=words):
        DegreeClasses(
            **{"degrees": [1, 2], "people": [5, 5], "infected": [1, 1], "beta": 1} | change
        )
