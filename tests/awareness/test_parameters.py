from functools import partial

import numpy as np
import pytest

from mjplib.awareness import Awareness, boltzmann, effort_odes, simulate_agents, transport

DESCRIPTIONS = [effort_odes, transport, simulate_agents, partial(boltzmann, step=0.1)]
START = {"model": Awareness(), "efforts": [0.2, 0.4], "times": [0, 1], "infected": 0.5, "signal": 1}


def test_the_critical_effort_and_the_target():
    assert Awareness(delta=0.1).target == pytest.approx(np.log(5 / 3) + 0.1)
    assert Awareness(beta=0.1).critical_effort == 0
    assert Awareness().with_parameters(delta=-np.log(5 / 3)).target == pytest.approx(0)


@pytest.mark.parametrize(
    "change",
    [{name: -1} for name in ("beta", "gamma", "kappa", "rho", "sigma", "eta", "delta")]
    + [{"gamma": 0}, {"rho": np.nan}, {"eta": "1"}, {"alpha": 1}],
    ids=str,
)
def test_a_parameter_outside_the_model_is_named(change):
    with pytest.raises((ValueError, TypeError), match=next(iter(change))):
        Awareness().with_parameters(**change)


@pytest.mark.parametrize("describe", DESCRIPTIONS)
@pytest.mark.parametrize(
    "change",
    [
        {"efforts": [0.2, -0.1]},
        {"efforts": []},
        {"efforts": 0.5},
        {"infected": 1.2},
        {"infected": -0.1},
        {"signal": -1},
        {"times": [1, 0]},
        {"keep": -1},
        {"model": None},
    ],
    ids=str,
)
def test_a_bad_start_is_named(describe, change):
    with pytest.raises((ValueError, TypeError), match=next(iter(change))):
        describe(**START | change)


@pytest.mark.parametrize(
    ("describe", "change", "words"),
    [
        (effort_odes, {"rule": "cubic"}, "rule"),
        (effort_odes, {"zealots": 1.1}, "zealots"),
        (simulate_agents, {"model": Awareness(beta=1.5)}, "beta, a probability"),
        (simulate_agents, {"model": Awareness(gamma=1.5)}, "gamma, a probability"),
        (simulate_agents, {"model": Awareness(kappa=200)}, r"kappa \* dt"),
        (simulate_agents, {"dt": 0.6, "peers": True}, "dt must be at most 0.5"),
        (simulate_agents, {"peers": "no"}, "peers"),
        (simulate_agents, {"clocks": "fast"}, "clocks"),
        (simulate_agents, {"efforts": [1]}, "two people"),
        (simulate_agents, {"model": Awareness(eta=500)}, "signal became"),
        (simulate_agents, {"times": [1e12]}, "max_steps"),
        (simulate_agents, {"runs": 10**14}, "memory"),
        (boltzmann, {"step": 1.5}, "step must be at most 1"),
        (boltzmann, {"step": 0}, "step must be positive"),
        (boltzmann, {"step": 1e-15}, "max_steps"),
    ],
)
def test_a_bad_option_is_named(describe, change, words):
    with pytest.raises((ValueError, TypeError), match=words):
        describe(**START | change)


@pytest.mark.parametrize("describe", DESCRIPTIONS)
def test_the_start_is_recorded_and_left_alone(describe):
    efforts = np.array([0.2, 0.4])
    history = describe(**START | {"efforts": efforts, "keep": 1})
    assert efforts.tolist() == [0.2, 0.4]
    assert history.efforts.shape[-2:] == (2, 1)
    fields = ("infected", "signal", "mean_effort", "spread", "efforts")
    assert [getattr(history, f).flat[0] for f in fields] == pytest.approx([0.5, 1, 0.3, 0.1, 0.2])


@pytest.mark.parametrize("describe", DESCRIPTIONS)
def test_no_disease_and_no_signal_stay_at_zero(describe):
    history = describe(**START | {"infected": 0, "signal": 0, "times": [5]})
    assert not history.infected.any() and not history.signal.any()
