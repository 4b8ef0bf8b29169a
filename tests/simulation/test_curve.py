import numpy as np
import pytest

from mjplib import Model, catalogue, fluid_limit, simulate, simulate_jumps

SIR = catalogue.sir()
DECAY = Model(["X"], [("X ->", "X")])


def test_the_distance_is_the_supremum_over_both_sides_of_every_jump():
    limit = fluid_limit(SIR, [0.9, 0.1], [6])
    options = {"size": 50, "runs": 40, "seed": 1}
    paths = simulate(SIR, [45, 5], [6], distance_to=limit, **options)
    for run, found in zip(
        simulate_jumps(SIR, [45, 5], 6, **options), paths.sup_distance, strict=True
    ):
        times = np.r_[run.times, np.nextafter(run.times[1:], 0), np.linspace(0, 6, 5000)]
        expected = np.linalg.norm(run.at(times) / 50 - limit(times), axis=1).max()
        assert found == pytest.approx(expected, abs=2e-3 / 50)


@pytest.mark.parametrize(
    ("curve", "horizon", "expected"),
    [
        (lambda t: np.sin(t), 3, 1),
        (lambda t: np.sin(2 * np.pi * t), 256, 1),
        (lambda t: 2.0 * (t > 1), 3, 2),
        (lambda t: t + 4, 0, 4),
    ],
)
def test_the_curve_is_followed_while_the_path_stands_still(curve, horizon, expected):
    paths = simulate(DECAY, [0], [horizon], size=1000, distance_to=curve)
    assert paths.sup_distance[0] == pytest.approx(expected, abs=2e-6)


def test_a_brief_outbreak_in_a_long_horizon_is_not_missed():
    spike = Model(["A", "B"], [("A -> B", "A"), ("B ->", "B")])
    limit = fluid_limit(spike, [1, 0], [1e7])

    def only_b(times):
        return limit(times) * [0, 1]

    only_b.steps = limit.steps
    paths = simulate(SIR, [0, 0], [1e7], size=1000, distance_to=only_b)
    assert paths.sup_distance[0] == pytest.approx(np.exp(-1), abs=2e-6)


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        (np.zeros((3, 1)), "function of time"),
        (lambda t: np.stack([t, t]), "shape"),
        (lambda t: t * np.nan, "finite"),
        (lambda t: np.random.default_rng(1).random(t.size), "too rough"),
        (fluid_limit(DECAY, [1], [1]), "outside"),
        (fluid_limit(SIR, [1, 1], [5]), "species"),
    ],
)
def test_a_bad_curve_is_refused(curve, words):
    with pytest.raises((ValueError, TypeError), match=words):
        simulate(DECAY, [1], [2], distance_to=curve)
