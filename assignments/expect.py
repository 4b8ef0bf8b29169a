"""The comparisons that the hidden tests make.

A statistical comparison fails a correct answer with probability about `ALARM` at most, whatever
random numbers that answer uses. No question makes more than ten of them. A message goes into the
student's feedback, so it says what is wrong and gives no expected value.
"""

from typing import Any

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray
from scipy import special

ALARM = 1e-7
# A normal mean strays this far with probability 2e-9. The margin below ALARM is for skewness.
STANDARD_ERRORS = 6


def that(condition: Any, complaint: str) -> None:
    """Require that every entry of `condition` be true."""
    if not np.all(condition):
        raise AssertionError(complaint)


def close(what: str, value: Any, exact: ArrayLike, rtol: float = 1e-6, atol: float = 1e-9) -> None:
    """Require a number or an array, computed without randomness."""
    found = np.asarray(value, dtype=float)
    that(found.shape == np.shape(exact), f"{what}: the shape is wrong")
    that(np.isclose(found, exact, rtol=rtol, atol=atol), f"{what}: the value is wrong")


def formula(what: str, value: Any, exact: sympy.Expr) -> None:
    """Require a rational function, written in any form."""
    difference = sympy.nsimplify(sympy.sympify(value, strict=True), rational=True) - exact
    left = sympy.cancel(sympy.together(difference))
    that(left == 0 or sympy.simplify(left) == 0, f"{what}: the formula is wrong")


def mean(what: str, samples: ArrayLike, exact: float, variance: float) -> None:
    """Require the mean of some hundreds of independent samples, whose exact variance is given."""
    found = np.asarray(samples, dtype=float)
    error = np.sqrt(variance / found.size)
    that(abs(found.mean() - exact) <= STANDARD_ERRORS * error, f"{what}: the mean is wrong")


def moments(what: str, samples: ArrayLike, exact: NDArray[np.float64]) -> None:
    """Require the mean and the spread of independent samples, given their moments 0 to 4."""
    _, m, second, third, fourth = exact
    variance = second - m**2
    central = fourth - 4 * m * third + 6 * m**2 * second - 3 * m**4
    mean(what, samples, m, variance)
    squares = (np.asarray(samples, dtype=float) - m) ** 2
    mean(f"the spread of {what}", squares, variance, central - variance**2)


def law(what: str, samples: ArrayLike, exact: NDArray[np.float64]) -> None:
    """Require independent samples from a law on 0, 1, 2, ….

    The number of samples at each value, and the number up to each value, is binomial. Their exact
    tails are compared with shares of `ALARM`, so nothing rests on a normal approximation.
    """
    found = np.asarray(samples, dtype=float)
    that(np.isin(found, np.arange(len(exact))), f"{what}: a value is impossible")
    counts = np.bincount(found.astype(int), minlength=len(exact))
    counts = np.concatenate([counts, counts.cumsum()[:-1]])
    chances = np.concatenate([exact, exact.cumsum()[:-1]]).clip(0, 1)
    below = special.bdtr(counts, found.size, chances)
    above = special.bdtr(found.size - counts, found.size, 1 - chances)
    that(np.minimum(below, above) > ALARM / (2 * len(counts)), f"{what}: the law is wrong")


def slope(what: str, value: float, x: ArrayLike, y: ArrayLike) -> None:
    """Require the least-squares slope of log y against log x."""
    close(what, value, np.polyfit(np.log(x), np.log(y), 1)[0], rtol=0, atol=2e-3)
