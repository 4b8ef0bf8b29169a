import numpy as np
import pytest

from mjplib import Model, catalogue, martingale, simulate_jumps
from mjplib.book import check


def test_for_a_poisson_process_it_is_the_noise():
    (run,) = simulate_jumps(Model(["X"], [("-> 2 X", "3")]), [4], 2, size=10, seed=1)
    found = martingale(run)
    assert found.times[[0, -1]].tolist() == [0, 2]
    assert found.alpha_integral == pytest.approx(4 * 3 * found.times / 10)
    assert found.values[::2, 0] == pytest.approx((run["X"] - 4) / 10 - 6 * run.times)
    fine = np.linspace(0, 2, 200_001)
    assert found.supremum == pytest.approx(
        abs((run.at(fine)[:, 0] - 4) / 10 - 6 * fine).max(), abs=1e-4
    )


def test_its_mean_square_is_the_mean_integral_of_alpha():
    runs = simulate_jumps(catalogue.sir(), [16, 4], 2, size=20, runs=4000, seed=1)
    gaps = [(m.values[-1] ** 2).sum() - m.alpha_integral[-1] for m in map(martingale, runs)]
    check.mean("test", "isometry", predicted=0, samples=gaps, control=("a gap", 0.015))
    with pytest.raises(TypeError, match="one Trajectory"):
        martingale(runs)
