import numpy as np
import pytest

from mjplib import Model, TransitionError, euler

GROWTH = Model(["X"], [("-> X", "X")])


def test_each_time_is_one_step():
    assert euler(GROWTH, [1], np.linspace(0, 1, 11))["X"] == pytest.approx(1.1 ** np.arange(11))
    uneven = euler(GROWTH, [1], [1, 3])
    assert uneven["X"].tolist() == [2, 6]
    assert uneven([0.5, 2])[:, 0].tolist() == [1.5, 4]


def test_a_long_step_overshoots_as_the_method_says():
    assert euler(Model(["X"], [("X ->", "X")]), [1], [3, 6])["X"].tolist() == [-2, 4]


def test_overflow_and_a_bad_start_are_errors():
    with pytest.raises(ValueError, match="breaks down"):
        euler(Model(["X"], [("-> X", "X^2")]), [1], np.arange(50))
    with pytest.raises(TransitionError, match="negative"):
        euler(Model(["X"], [("-> X", "1 - X")]), [2], [1])
