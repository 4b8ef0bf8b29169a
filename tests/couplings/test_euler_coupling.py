import numpy as np
import pytest

from mjplib import Model, TransitionError, catalogue, euler, euler_coupling, simulate_jumps
from mjplib.book import check

SIR = catalogue.sir_with_births()


def test_the_three_processes_are_what_their_definitions_say():
    options = {"size": 50, "clock_rate": 150, "runs": 4, "seed": 1}
    times = np.linspace(0, 2, 9)
    coupled = euler_coupling(SIR, [20, 20], times, workers=2, **options)
    polygon = euler(SIR, [0.4, 0.4], np.arange(coupled.ticks.max() + 1) / 150).values
    assert pytest.approx(polygon[coupled.ticks]) == coupled.Y
    for r, run in enumerate(simulate_jumps(SIR, [20, 20], 2, method="uniformised", **options)):
        assert np.array_equal(coupled.X[r], run.at(times) / 50)
        moves = np.vstack([[0.4, 0.4], SIR.drift_at(run.densities) / 150])
        assert coupled.Z[r] == pytest.approx(moves.cumsum(axis=0)[coupled.ticks[r]])


def test_the_reference_mean_square():
    coupled = euler_coupling(SIR, [200, 200], [2], size=500, clock_rate=1500, runs=10_000, seed=1)
    squares = 500 * ((coupled.X - coupled.Z) ** 2).sum(axis=2)
    check.mean("test", "n E|X − Z|²", predicted=1.37952, samples=squares, control=("more", 1.55))


def test_the_clock_outlives_absorption():
    coupled = euler_coupling(SIR, [5, 0], [100], size=5, clock_rate=10, seed=1)
    assert coupled.ticks[0, 0] > 800 and coupled.X.tolist() == [[[1, 0]]]


def test_faults_are_errors():
    with pytest.raises(ValueError, match="too slow.*S = 20, I = 20"):
        euler_coupling(SIR, [20, 20], [1], size=50, clock_rate=3)
    with pytest.raises(TransitionError, match="below zero"):
        euler_coupling(Model(["X"], [("X ->", "1")]), [3], [100], clock_rate=2, seed=1)
