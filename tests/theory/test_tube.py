import dataclasses

import numpy as np
import pytest

from mjplib import Model, catalogue, tube_bound

SQUARE = {"S": (0, 1), "I": (0, 1)}


@pytest.mark.parametrize(
    ("total", "corner", "noise"), [(None, [[-2, -2], [2, 1]], 5), (1, [[-2, 0], [2, -1]], 25 / 16)]
)
def test_proved_constants_are_just_above_the_true_ones(total, corner, noise):
    bound = tube_bound(catalogue.sir(), [0.9, 0.1], SQUARE, epsilon=0.1, until=1, total=total)
    assert bound.proved
    assert 1 <= bound.lipschitz / np.linalg.norm(corner, 2) < 1.02
    assert 1 <= bound.noise / noise < 1.04


@pytest.mark.parametrize(
    ("until", "epsilon", "size"), [(0.25, 0.1, 3.33e4), (1, 0.1, 5.37e7), (5, 0.05, 8.47e22)]
)
def test_the_thesis_constants_give_the_reference_sizes(until, epsilon, size):
    bound = tube_bound(catalogue.sir(), [0.9, 0.1], SQUARE, epsilon=epsilon, until=until)
    printed = dataclasses.replace(bound, lipschitz=4, noise=5)
    assert printed.size_for(1) == pytest.approx(size, rel=2e-3)
    assert printed.probability(printed.size_for(0.05)) == pytest.approx(0.05)


def test_other_rates_are_said_to_be_estimated():
    model = Model(["X"], [("X ->", "X/(1 + X)")])
    bound = tube_bound(model, [1], {"X": (0, 1)}, epsilon=0.1, until=1000)
    assert not bound.proved
    assert (bound.lipschitz, bound.noise) == pytest.approx((1, 0.5))
    assert bound.probability(1e9) == np.inf


def test_a_face_must_be_closed_or_out_of_reach():
    options = {"epsilon": 0.1, "until": 9}
    assert tube_bound(catalogue.sir_with_births(), [0.4, 0.4], SQUARE, total=1, **options).proved
    with pytest.raises(ValueError, match="X ≤ 1.05"):
        tube_bound(catalogue.mm_infinity(), [0], {"X": (0, 1.05)}, **options)
    with pytest.raises(ValueError, match="total ≤ 0.5"):
        tube_bound(catalogue.sir(), [0.9, 0.1], SQUARE, total=0.5, **options)
    with pytest.raises(ValueError, match="not Lipschitz"):
        tube_bound(catalogue.mm1(), [1], {"X": (0, 2)}, epsilon=0.1, until=0.5)
    with pytest.raises(ValueError, match="each of S, I"):
        tube_bound(catalogue.sir(), [0.9, 0.1], {"S": (0, 1)}, **options)


def test_an_estimate_looks_at_the_corners_of_a_simplex_in_many_dimensions():
    model = Model(list("ABCDEFGH"), [("A -> B", "A*A*exp(A)")])
    region = dict.fromkeys(model.species, (0, 1))
    found = tube_bound(model, [0.9] + [0] * 7, region, total=1, epsilon=0.01, until=0.1)
    assert [found.lipschitz, found.noise] == pytest.approx([3 * 2**0.5 * np.e, 2 * np.e])
