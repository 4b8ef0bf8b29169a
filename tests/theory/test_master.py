import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import special, stats

from mjplib import Model, TransitionError, catalogue, master_equation, simulate, stationary_law
from mjplib.book import significance
from mjplib.book.judging import LEVEL

QUEUE = catalogue.mm_infinity()


def test_a_truncation_reports_what_it_lost():
    arrivals = QUEUE.with_parameters(mu=0)
    law = master_equation(arrivals, [0], [0, 1, 4], max_counts={"X": 5})
    exact = stats.poisson(np.array([[0], [1], [4]]))
    assert law.marginal("X") == pytest.approx(exact.pmf(np.arange(6)), abs=1e-13)
    assert law.lost == pytest.approx(exact.sf(5).ravel(), abs=1e-13)
    still = stationary_law(QUEUE, [0], max_counts={"X": 3})
    weights = 1 / special.factorial(np.arange(4))
    assert still.marginal("X") == pytest.approx(weights / weights.sum())
    assert still.lost == pytest.approx(weights[3] / weights.sum())


@pytest.mark.parametrize("fast", [1, 1e7, 1e15])
def test_rates_far_apart(fast):
    model = Model(["A", "B"], [("A -> B", "k*A"), ("B -> A", "k*B"), ("B ->", "B")], {"k": fast})
    law = master_equation(model, [30, 0], [1e-20, 0.5, 3, 1e9])
    # Each molecule is still there with a probability that has a closed form.
    root = np.sqrt(4 * fast**2 + 1)
    slow, quick = 2 * fast / (2 * fast + 1 + root), (2 * fast + 1 + root) / 2
    for time, probabilities in zip([1e-20, 0.5, 3, 1e9], law.probabilities, strict=True):
        alive = (quick * np.exp(-slow * time) - slow * np.exp(-quick * time)) / (quick - slow)
        found = np.bincount(law.states.sum(axis=1), probabilities)
        assert found == pytest.approx(stats.binom(30, min(alive, 1)).pmf(np.arange(31)), abs=1e-9)
    assert (law.probabilities >= 0).all()


def test_a_stationary_law_keeps_its_relative_accuracy():
    switch = Model(["A", "B"], [("A -> B", "1e-8*A"), ("B -> A", "1e7*B")])
    found = stationary_law(switch, [10, 0]).marginal("B")
    assert found == pytest.approx(stats.binom(10, 1e-15).pmf(np.arange(11)), rel=1e-10, abs=0)


def test_fifty_thousand_states():
    line = stationary_law(QUEUE, [0], size=25_000, max_counts={"X": 50_000})
    assert [line.mean()[0], line.covariance()[0, 0]] == pytest.approx([25_000, 25_000], rel=1e-9)
    law = master_equation(catalogue.sir(), [300, 30], [2], size=300)
    assert len(law.states) > 50_000
    assert law.mean()[0] / 300 == pytest.approx([0.451118, 0.250869], abs=3 / 300)
    reference = np.array([[1.662306, -0.711829], [-0.711829, 0.528411]])
    assert law.covariance()[0] / 300 == pytest.approx(reference, abs=15 / 300)


def test_several_closed_classes_are_weighted_by_the_start():
    ruin = Model(["A", "B"], [("A -> B", "A*B"), ("B -> A", "A*B")])
    assert stationary_law(ruin, [3, 7]).marginal("A")[[0, 10]] == pytest.approx([0.7, 0.3])
    fork = Model(
        ["X", "A", "B", "C"],
        [("X -> A", "3*X"), ("X -> C", "X"), ("A -> B", "A"), ("B -> A", "2*B")],
    )
    assert stationary_law(fork, [1, 0, 0, 0]).mean() == pytest.approx([0, 0.5, 0.25, 0.25])
    assert stationary_law(catalogue.sis(), [4000, 4000], size=8000).marginal("I")[0] == 1


def test_a_start_with_no_rate_holds():
    assert master_equation(catalogue.sir(), [5, 0], [1e300]).probabilities.tolist() == [[1]]
    assert stationary_law(catalogue.sir(), [5, 0]).probabilities.tolist() == [1]


def test_bad_requests_are_named():
    with pytest.raises(ValueError, match="max_states = 250,000.*max_counts"):
        master_equation(QUEUE, [0], [1])
    with pytest.raises(ValueError, match="max_states"):
        stationary_law(catalogue.sir(), [10**9, 10**6], size=10**9)
    with pytest.raises(ValueError, match="max_counts of X must be at least 4"):
        master_equation(QUEUE, [4], [1], max_counts={"X": 3})
    with pytest.raises(ValueError, match="unknown species 'Y'"):
        master_equation(QUEUE, [4], [1], max_counts={"Y": 3})
    with pytest.raises(TransitionError, match="'X ->'.*below zero in the state X = 0"):
        master_equation(Model(["X"], [("X ->", "1")]), [3], [1])
    with pytest.raises(TransitionError, match="negative.*X = 1"):
        master_equation(Model(["X"], [("2 X ->", "X - 2")]), [3], [1])


JUMPS = st.tuples(st.integers(-2, 2), st.integers(-2, 2)).filter(any)
TRANSITIONS = st.tuples(JUMPS, st.floats(0.2, 2), st.floats(0, 2), st.floats(0, 2))


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(TRANSITIONS, min_size=3, max_size=3), st.sampled_from([2, 3, 5]))
def test_the_simulator_agrees_on_random_models(method, drawn, size):
    # All the models have one form, and so share one kernel. Each keeps its counts in 0 to 6.
    transitions, parameters = [], {"n": size}
    for j, ((a, b), *factors) in enumerate(drawn):
        rate = f"(c{j} + d{j}*A + e{j}*A*B) * (0 <= n*A + a{j} <= 6) * (0 <= n*B + b{j} <= 6)"
        transitions.append(({"A": a, "B": b}, rate))
        parameters |= {f"{k}{j}": v for k, v in zip("abcde", [a, b, *factors], strict=True)}
    model, time = Model(["A", "B"], transitions, parameters), 0.1
    law = master_equation(model, [3, 3], [time], size=size)
    options = {"clock_rate": 200} if method == "uniformised" else {}
    paths = simulate(
        model, [3, 3], [time], size=size, runs=20_000, seed=1, method=method, **options
    )
    exact = np.bincount(law.states @ [7, 1], law.probabilities[0])
    assert significance.fit((paths.counts[:, 0] @ [7, 1]).astype(float), exact) > LEVEL


def test_wells_too_deep_for_floating_point_keep_their_weights():
    wells = Model(["X"], [("-> X", "(1-X)*(0.01+X^2)"), ("X ->", "X*(0.01+(1-X)^2)")])
    assert stationary_law(wells, [0], size=5000).mean() == pytest.approx([2500])
    ends = Model(["X"], [("-> X", "X*(1-X)^2"), ("X ->", "X^2*(1-X)")])
    assert stationary_law(ends, [2500], size=5000).marginal("X")[[0, -1]] == pytest.approx(0.5)


def test_a_stationary_law_reports_what_escaped_past_the_truncation():
    growth = Model(["X"], [("-> X", "2*X"), ("X ->", "X")])
    law = stationary_law(growth, [1], max_counts={"X": 200})
    assert [law.marginal("X")[0], law.lost] == pytest.approx([0.5, 0.5])
