"""The statistical tests behind the checks. Each returns a p-value."""

from typing import Any

import numpy as np
from scipy import stats

from mjplib.model.inputs import Floats

# The chi-squared tail is trusted as far out as the checks go only if every cell is this full.
_LEAST_EXPECTED = 25
_MOST_CELLS = 40


def fit(samples: Floats, law: Any) -> float:
    """Whether the samples come from a SciPy distribution, or from probabilities of 0, 1, 2, ..."""
    if hasattr(law, "pdf"):
        return float(stats.kstest(samples, law.cdf).pvalue)
    if (samples != np.round(samples)).any():
        raise ValueError("the samples of a discrete law must be whole numbers")
    if not hasattr(law, "pmf"):
        masses = np.asarray(law, dtype=float)
        if masses.ndim != 1 or masses.min() < -1e-12 or not abs(masses.sum() - 1) < 1e-6:
            raise ValueError("a law is a SciPy distribution, or probabilities that add up to 1")
        masses = np.maximum(masses, 0) / np.maximum(masses, 0).sum()
        law = stats.rv_discrete(values=(np.arange(len(masses)), masses))
    if (law.logpmf(samples) == -np.inf).any():
        return 0.0
    share = _LEAST_EXPECTED / len(samples)
    levels = np.r_[share, np.linspace(0, 1, _MOST_CELLS + 1)[1:-1], 1 - 2 * share]
    edges = np.unique(law.ppf(levels.clip(1e-12, 1 - 1e-12)))
    expected = len(samples) * np.diff(law.cdf(edges), prepend=0, append=1)
    expected, observed = _merge_thin_cells(np.array([expected, _tally(samples, edges)]))
    return float(stats.chisquare(observed, expected).pvalue)


def homogeneity(first: Floats, second: Floats) -> float:
    """Whether two independent samples come from one law, discrete or continuous."""
    pooled = np.concatenate([first, second])
    edges = np.unique(np.quantile(pooled, np.linspace(0, 1, _MOST_CELLS + 1)[1:-1], method="lower"))
    # Each edge gets a cell of its own, so that an atom is not lumped with the values below it.
    edges = np.union1d(edges, np.nextafter(edges, -np.inf))
    table = np.array([_tally(first, edges), _tally(second, edges)])
    least = table.sum(axis=0) * min(len(first), len(second)) / len(pooled)
    table = _merge_thin_cells(np.vstack([least, table]))[1:]
    return float(stats.chi2_contingency(table, correction=False).pvalue)


def _tally(samples: Floats, edges: Floats) -> Floats:
    """Counts in (−∞, e₀], (e₀, e₁], ..., (e_last, ∞)."""
    return np.bincount(np.searchsorted(edges, samples), minlength=len(edges) + 1).astype(float)


def _merge_thin_cells(table: Floats) -> Floats:
    """Add neighbouring columns until the first row, the expected count, is large enough."""
    starts, running = [0], 0.0
    for column, expected in enumerate(table[0]):
        running += expected
        if running >= _LEAST_EXPECTED:
            starts, running = [*starts, column + 1], 0.0
    if len(starts) < 3:
        raise ValueError("there are too few samples, or too few distinct values, to test a law")
    return np.add.reduceat(table, starts[:-1], axis=1)
