"""Every construction against laws that are known exactly."""

import numpy as np
import pytest
from scipy import linalg, stats

from mjplib import Model, catalogue, simulate, simulate_jumps
from mjplib.book import check

DECAY = Model(["X"], [("X ->", "X")])


@pytest.fixture(params=["direct", "uniformised", "time-change"])
def method(request):
    clock = {"clock_rate": 40} if request.param == "uniformised" else {}
    return {"method": request.param, **clock}


def sir_law(size, start, time, beta):
    states = (size + 1) ** 2
    generator = np.zeros((states, states))
    for s in range(size + 1):
        for i in range(1, size + 1 - s):
            here = s * (size + 1) + i
            generator[here, here - 1] = i
            if s:
                generator[here, here - size] = beta * s * i / size
    generator -= np.diag(generator.sum(axis=1))
    return linalg.expm(time * generator)[start[0] * (size + 1) + start[1]]


def test_the_joint_law_is_the_matrix_exponential(method):
    paths = simulate(catalogue.sir(), [7, 3], [1.5], size=10, runs=200_000, seed=1, **method)
    check.law(
        "test",
        "SIR",
        samples=paths.counts[:, 0] @ [11, 1],
        predicted=("exp(tQ)", sir_law(10, (7, 3), 1.5, beta=2)),
        control=("β 5% off", sir_law(10, (7, 3), 1.5, beta=2.1)),
    )


def test_absorption_time_is_the_last_death(method):
    paths = simulate(DECAY, [5], [1e9], runs=20_000, seed=2, **method)
    check.law(
        "test",
        "the largest of five lifetimes",
        samples=(1 - np.exp(-paths.absorption_time)) ** 5,
        predicted=("uniform", stats.uniform()),
        control=("the largest of four", stats.beta(0.8, 1)),
    )


def test_runs_and_neighbouring_seeds_are_independent(method):
    first, second = (
        simulate(DECAY, [1], [1e9], runs=100_000, seed=seed, **method).absorption_time
        for seed in (1, 2)
    )
    assert np.unique([first, second]).size == 200_000
    for other in (second, np.roll(second, 1), np.roll(first, 1), np.roll(first, 64)):
        assert abs(np.corrcoef(first, other)[0, 1]) < 4.4 / np.sqrt(100_000)


def test_every_jump_agrees_with_the_grid(method):
    options = {"size": 20, "runs": 30, "seed": 3, **method}
    model, times = catalogue.sir(), np.array([0, 0.01, 0.7, 2, 5])
    paths = simulate(model, [16, 4], times, **options)
    moves = np.vstack([model.jumps, [0, 0]])  # index −1 is an idle tick
    for r, run in enumerate(simulate_jumps(model, [16, 4], 5, workers=2, **options)):
        assert np.array_equal(run.at(times), paths.counts[r])
        assert np.array_equal(np.diff(run.counts, axis=0), moves[run.transitions])
        assert len(run.transitions) == paths.events[r]
        assert run.times[0] == 0 and (np.diff(run.times) > 0).all() and run.times[-1] <= 5
        absorbed = run.times[-1] if run["I"][-1] == 0 else np.inf
        assert run.absorption_time == paths.absorption_time[r] == absorbed
