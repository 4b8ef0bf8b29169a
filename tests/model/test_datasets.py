import numpy as np
import pytest
from scipy import optimize

import mjplib


def test_the_moments_of_the_conference_degrees():
    crowd = np.repeat(*mjplib.dataset("sfhh_degrees").values())
    assert [crowd.size, crowd.mean(), (crowd**2).mean()] == pytest.approx(
        [358, 4.7765, 43.475], 1e-5
    )


def test_the_reference_fit_of_the_boarding_school():
    days, in_bed = mjplib.dataset("boarding_school").values()

    def residuals(rates):
        model = mjplib.catalogue.sir().with_parameters(beta=rates[0], gamma=rates[1])
        return 763 * mjplib.fluid_limit(model, [762 / 763, 1 / 763], days)["I"] - in_bed

    fit = optimize.least_squares(residuals, [1.5, 0.5], diff_step=1e-5)
    assert fit.x == pytest.approx([1.6692, 0.44345], rel=5e-5)


def test_the_reference_likelihood_at_eyam():
    months, S, I = mjplib.dataset("eyam").values()
    model = mjplib.Model(["S", "I", "R"], [("S -> I", "0.019602*S*I"), ("I -> R", "3.2038*I")])
    total = 0
    for k in range(7):
        removed = S[k] + I[k] - S[k + 1] - I[k + 1]
        wait = [months[k + 1] - months[k]]
        law = mjplib.master_equation(model, [S[k], I[k], 0], wait, max_counts={"R": removed})
        total += np.log(law.probabilities[0] @ (law.states == [S[k + 1], I[k + 1], removed]).all(1))
    assert total == pytest.approx(-40.518, abs=5e-4)


def test_an_unknown_table_is_named():
    with pytest.raises(ValueError, match="unknown dataset '../results'"):
        mjplib.dataset("../results")
