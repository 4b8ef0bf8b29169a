import pickle

import numpy as np
import pytest

from mjplib import Model, TransitionError, catalogue, fluid_limit


def single(*transitions):
    return Model(["X"], transitions)


def test_the_start_is_at_time_zero_whatever_the_grid():
    decay = single(("X ->", "X"))
    limit = fluid_limit(decay, {"X": 2}, [1, 3])
    assert limit["X"] == pytest.approx(2 * np.exp([-1, -3]), rel=1e-8)
    assert limit([[0, 0.5]])[0, :, 0] == pytest.approx(2 * np.exp([0, -0.5]), rel=1e-8)
    assert pickle.loads(pickle.dumps(limit))(2) == pytest.approx(limit(2))
    assert fluid_limit(decay, [2], [0]).values.tolist() == [[2]]
    with pytest.raises(ValueError, match="outside"):
        limit(3.5)


def test_robertsons_stiff_problem():
    model = Model(
        ["A", "B", "C"], [("A -> B", "0.04*A"), ("B -> C", "3e7*B^2"), ("B -> A", "1e4*B*C")]
    )
    limit = fluid_limit(model, [1, 0, 0], [40, 1e11])
    assert limit.values[0] == pytest.approx([0.7158271, 9.185535e-6, 0.2841637], rel=1e-6)
    assert limit["A"][1] == pytest.approx(2.08334e-8, rel=1e-5)


def test_a_tiny_start_keeps_its_relative_accuracy():
    limit = fluid_limit(single(("-> X", "X*(1 - X)")), [1e-12], [27, 1e6])
    assert limit["X"] == pytest.approx([1 / (1 + (1e12 - 1) * np.exp(-27)), 1], rel=1e-6)


@pytest.mark.parametrize(
    ("transitions", "start", "expected"),
    [
        ([("X ->", "sqrt(X)")], 1, [0.25, 0]),
        ([("-> X", "sqrt(1 - X)")], 0, [0.75, 1]),
        ([("-> X", "1 + (X > 1)")], 0, [1, 19]),
        ([("X ->", "X > 0")], 2, [1, 0]),
        ([("-> X", "1"), ("X ->", "2*min(1, X/1e-6)")], 2, [1, 0]),
        ([("-> X", "2"), ("X ->", "X > 0")], 0, [1, 10]),
    ],
)
def test_boundaries_and_switches(transitions, start, expected):
    values = fluid_limit(single(*transitions), [start], [1, 10])["X"]
    assert values == pytest.approx(expected, abs=1e-6)
    assert (values >= 0).all()


@pytest.mark.parametrize(
    ("transition", "words"),
    [
        (("X ->", "1"), "'X ->'.*below zero"),
        (("-> X", "1 - X"), "'-> X'.*negative.*X = 3"),
        (("-> X", "log(2 - X)"), "NaN"),
        (("-> X", "1/(X - 3)"), "infinite"),
    ],
)
def test_a_bad_transition_is_named(transition, words):
    with pytest.raises(TransitionError, match=words):
        fluid_limit(single(transition), [3], [10])


def test_a_rate_that_turns_negative_later_is_caught():
    with pytest.raises(TransitionError, match="'1 - X'.*negative"):
        fluid_limit(single(("-> X", "5"), ("-> X", "1 - X")), [0], [1])


def test_no_solution_is_an_error_and_not_a_hang():
    with pytest.raises(ValueError, match="by time 1.*blow up"):
        fluid_limit(single(("-> X", "X^2")), [1], [2])
    with pytest.raises(ValueError, match=r"mu\*\(X > 0\).*switches"):
        fluid_limit(catalogue.mm1(), [1], [2])
    with pytest.raises(ValueError, match="max_steps = 50"):
        fluid_limit(catalogue.predator_prey(), [2, 1], [100], max_steps=50)


def test_a_negative_start_is_refused_unless_it_is_rounding():
    with pytest.raises(ValueError, match="density of I"):
        fluid_limit(catalogue.sir(), [1, -0.1], [1])
    assert fluid_limit(catalogue.sir(), [1, 1 - 0.9 - 0.1], [1]).values.tolist() == [[1, 0]]
