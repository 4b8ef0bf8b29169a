from functools import partial

import numpy as np
import pytest
from scipy import stats

from mjplib.awareness import Awareness, boltzmann, simulate_agents, transport
from mjplib.book import check

START = {"infected": 0.4, "signal": 0.5}
FIXED_SIGNAL = Awareness(rho=0, sigma=0, eta=0)
EVEN = (np.arange(100) + 0.5) / 100


@pytest.mark.parametrize("describe", [simulate_agents, partial(boltzmann, step=0.1)])
def test_a_run_depends_only_on_the_seed_and_its_number(describe):
    def efforts(runs, seed):
        return describe(Awareness(), EVEN, [1], runs=runs, seed=seed, **START).efforts

    assert np.array_equal(efforts(3, 1)[:2], efforts(2, 1))
    assert not np.array_equal(*efforts(2, 1))
    assert not np.array_equal(efforts(1, 1), efforts(1, 2))


def test_particles_hear_a_poisson_number_of_messages():
    history = boltzmann(FIXED_SIGNAL, np.ones(100_000), [1], step=0.025, seed=1, **START)
    efforts = history.efforts[0, 0]
    check.law(
        "test",
        "messages",
        samples=np.round(np.log(2 * efforts - 1) / np.log(0.975)),
        predicted=("Poisson", stats.poisson(40)),
        control=("1% more", stats.poisson(40.4)),
    )
    distances = abs(efforts - 0.5 - 0.5 / np.e)
    check.mean("test", "W₁", samples=distances, predicted=0.023352, control=("5% more", 0.0245))


def test_particles_that_never_move_leave_the_equations_for_i_and_w():
    arguments = (Awareness(kappa=0, eta=3), [0.1, 2], [1, 20])
    particles, exact = boltzmann(*arguments, step=0.5, **START), transport(*arguments, **START)
    assert particles.infected[0] == pytest.approx(exact.infected, rel=1e-5)
    assert particles.signal[0] == pytest.approx(exact.signal, rel=1e-5)


def test_agents_with_matched_clocks_follow_the_equations():
    arguments = (Awareness(kappa=0.5), np.full(2000, 0.1), [1, 4])
    agents = simulate_agents(*arguments, dt=0.03, runs=40, seed=1, keep=0, **START)

    def stacked(history):
        return np.concatenate([history.infected, history.signal, history.mean_effort], axis=-1)

    slower = transport(Awareness(kappa=0.4), *arguments[1:], **START)
    check.mean(
        "test",
        "I, W and the mean effort",
        samples=stacked(agents),
        predicted=stacked(transport(*arguments, **START)),
        allowance=2 / 2000,
        control=("slower efforts", stacked(slower)),
    )


@pytest.mark.parametrize(("peers", "spread"), [(False, 0.106), (True, 0.015)])
def test_the_spread_under_the_thesis_clocks(peers, spread):
    history = simulate_agents(
        Awareness(), EVEN, [100], clocks="thesis", peers=peers, runs=100, seed=1, **START
    )
    assert history.spread.mean() == pytest.approx(spread, abs=0.001)


def test_peers_keep_the_mean_and_zealots_keep_to_zero():
    options = {"infected": 0, "signal": 0, "peers": True, "seed": 1}
    alone = simulate_agents(Awareness(kappa=0), EVEN, [50], **options)
    assert alone.mean_effort[0, 0] == pytest.approx(0.5, abs=1e-12)
    mixed = simulate_agents(Awareness(), EVEN, [5], zealots=0.29, **options | START)
    assert (mixed.efforts[0, 0] == 0).tolist() == [False] * 71 + [True] * 29
