from fractions import Fraction

import numpy as np
import pytest

from mjplib import Model, catalogue, extinction, master_equation

SIS = catalogue.sis()


@pytest.mark.parametrize(
    ("beta", "gamma", "n", "expected"),
    [
        (0.5, 0.3, 100, 222319.94),
        (0.5, 0.3, 1000, 1.34986e48),
        (0.3, 0.5, 100, 12.7315),
        (0.3, 0.5, 1000, 23.6016),
    ],
)
def test_reference_times(beta, gamma, n, expected):
    model = SIS.with_parameters(beta=beta, gamma=gamma)
    found = extinction(model, [0.8 * n, 0.2 * n], "I", size=n).mean_time
    assert found == pytest.approx(expected, rel=4e-6)


def test_a_huge_time_agrees_with_exact_fractions():
    n, step, steps = 1000, 0, []
    for k in range(n, 0, -1):
        step = (1 + Fraction(k * (n - k), 2 * n) * step) / Fraction(3 * k, 10)
        steps.append(step)
    found = extinction(SIS, [800, 200], "I", size=n)
    assert found.mean_time == pytest.approx(float(sum(steps[-200:])), rel=1e-11)
    # From the quasi-stationary law the time is exponential, at the rate of the last death.
    law = found.quasi_stationary
    assert law @ np.exp(found.log_mean_times) * law[1] * found.deaths[1] == pytest.approx(1, 1e-9)


@pytest.mark.parametrize("beta", [0.1, 0.3, 0.5])
def test_the_quasi_stationary_law_is_the_conditioned_limit(beta):
    model = SIS.with_parameters(beta=beta)
    late = master_equation(model, [15, 5], [150], size=20).marginal("I")[0, 1:]
    found = extinction(model, [15, 5], "I", size=20).quasi_stationary
    assert found == pytest.approx([0, *late / late.sum()], abs=1e-7)


def test_pure_death_a_cut_off_and_a_start_at_zero():
    decay = Model(["X"], [("X ->", "X")])
    assert extinction(decay, [3]).mean_time == pytest.approx(1 + 1 / 2 + 1 / 3)
    assert extinction(decay, [3]).quasi_stationary == pytest.approx([0, 1, 0, 0], abs=1e-9)
    assert extinction(decay, [0]).mean_time == 0
    assert extinction(catalogue.mm1(), [3], max_counts={"X": 80}).mean_time == pytest.approx(3)


def test_a_time_past_floating_point_is_given_as_a_logarithm():
    found = extinction(SIS, [8000, 2000], "I", size=10_000)
    assert found.log_mean_times[2000] / 10_000 == pytest.approx(np.log(5 / 3) - 0.4, abs=1e-3)
    assert found.quasi_stationary.sum() == pytest.approx(1)
    with pytest.raises(ValueError, match="1e4.*log_mean_times"):
        _ = found.mean_time


def test_bad_requests_are_named():
    with pytest.raises(ValueError, match="not a birth–death chain.*'I ->'"):
        extinction(catalogue.sir(), [5, 5], "I")
    with pytest.raises(ValueError, match="name the species"):
        extinction(SIS, [5, 5])
    with pytest.raises(ValueError, match="cannot fall below 2"):
        extinction(Model(["X"], [("X ->", "X - 2")]), [5])
    with pytest.raises(ValueError, match="cannot fall from 4"):
        extinction(Model(["X"], [("X ->", "X*(X < 4)"), ("-> X", "X*(X < 4)")]), [2])


def test_a_cut_off_reports_the_chance_that_it_mattered():
    growth = Model(["X"], [("-> X", "2*X"), ("X ->", "X")])
    assert extinction(growth, [2], max_counts={"X": 3}).lost == pytest.approx((3 / 4) / (15 / 16))
    assert extinction(SIS, [5, 5], "I", size=10).lost == 0
