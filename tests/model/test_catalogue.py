import numpy as np
import pytest

from mjplib import catalogue, fluid_limit


@pytest.mark.parametrize(
    ("model", "start", "time", "expected"),
    [
        (catalogue.crowded_predator_prey(), [2, 0.1], 200, [1.2, 0.4]),
        (catalogue.predator_prey(), [1, 1], 10, [1, 1]),
        (catalogue.sir_with_births(), [0.4, 0.4], 2, [0.869307, 0.028988]),
        (catalogue.sir(), [1, 0.1], 100, [0.149385, 0]),
        (catalogue.sis(), [0.8, 0.2], 5, [0.707577, 0.292423]),
        (catalogue.mm_infinity(), [0], 1, [1 - np.exp(-1)]),
        (catalogue.mm1(), [1], 0.25, [0.75]),
        (
            catalogue.degree_class_sir([0.5, 0.3, 0.2]),
            [0.45, 0.27, 0.18, 0.05, 0.03, 0.02],
            100,
            [0.205870, 0.056510, 0.017235, 0, 0, 0],
        ),
    ],
)
def test_limits_match_the_reference_values(model, start, time, expected):
    assert fluid_limit(model, start, [time]).values[0] == pytest.approx(expected, abs=5e-7)


def test_shares_must_add_up_to_one():
    with pytest.raises(ValueError, match="shares"):
        catalogue.degree_class_sir([0.5, 0.3])
