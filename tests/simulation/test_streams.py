import numba
import numpy as np
import pytest

from mjplib import Model, poisson_points, simulate_jumps
from mjplib.simulation.streams import minus_log, random_word, scramble, to_uniform


def test_the_generators_give_their_published_outputs():
    draw = numba.njit(lambda streams: random_word(streams, 0))
    streams = np.array([[1, 2, 3, 4]], dtype=np.uint64)
    expected = [41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205]
    assert [draw(streams) for _ in expected] == expected
    mix = numba.njit(lambda word: scramble(word))
    assert mix(np.uint64(0x9E3779B97F4A7C15)) == 0xE220A8397B1DCDAF


@pytest.mark.parametrize("size", [1, 40])
def test_every_size_reads_the_same_poisson_processes(size):
    model = Model(["A", "B"], [("-> A", "2"), ("-> B", "3")])
    run = simulate_jumps(model, [0, 0], 5, size=size, runs=3, seed=7, method="time-change")[2]
    for j, rate in enumerate([2, 3]):
        points = poisson_points(5 * size * rate, seed=7, run=2, transition=j)
        assert size * rate * run.times[1:][run.transitions == j] == pytest.approx(points)


def test_too_many_points_are_refused():
    with pytest.raises(ValueError, match="memory"):
        poisson_points(1e18, seed=1)


def test_the_logarithm_is_right_to_a_few_roundings():
    apply = numba.njit(lambda xs: np.array([minus_log(x) for x in xs]))
    random = np.random.default_rng(1)
    small = np.geomspace(2.0**-53, 0.5, 100_000)
    x = np.r_[random.random(100_000), small, 1 - small, np.sqrt(0.5) + np.arange(-3, 4) * 2.0**-53]
    assert apply(x) == pytest.approx(-np.log(x), rel=1e-15, abs=0)


def test_a_uniform_variable_is_never_0_or_1():
    convert = numba.njit(lambda word: to_uniform(word))
    assert [convert(np.uint64(word)) for word in (0, 2**64 - 1)] == [2.0**-53, 1 - 2.0**-53]
