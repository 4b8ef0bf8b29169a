"""Gaussian elimination for a generator, without ever subtracting (Grassmann, Taksar and Heyman).

The diagonal of a generator is minus the sum of its row. Stored as a number, it forgets any rate
that is 16 orders below the others. Here each pivot is summed afresh from the rates that remain,
so every result keeps its relative accuracy, and none is negative.
"""

import numba
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from mjplib.model.inputs import Floats
from mjplib.model.memory import require_memory

MAX_WORK = 2e11  # multiplications: about a minute
_COST_OF_LOGARITHMS = 20


class Band:
    """Rates between states, ordered so that each state jumps only to near neighbours."""

    def __init__(self, rates: sparse.csr_array) -> None:
        self.order = reverse_cuthill_mckee(sparse.csr_matrix(rates + rates.T), symmetric_mode=True)
        self.rates = rates[self.order][:, self.order].tocoo()
        self.width = int(abs(self.rates.col - self.rates.row).max(initial=0))
        self.work = float(len(self.order)) * (self.width + 1) ** 2


class Elimination:
    """The factors of a chain that also leaves its states for good at the rates ``exits``.

    With ``logarithms``, nothing can underflow, but the work is some twenty times as slow.
    """

    def __init__(self, band: Band, exits: Floats, logarithms: bool = False) -> None:
        states, width, rates = len(band.order), band.width, band.rates
        cost = _COST_OF_LOGARITHMS if logarithms else 1
        if cost * band.work > MAX_WORK:
            raise ValueError(
                f"these {states:,} states are too densely linked: solving takes "
                f"{cost * band.work:.1g} operations, and the limit is {MAX_WORK:.0g}. "
                "Lower the size or max_counts."
            )
        require_memory(8 * states * (2 * width + 1), "the factors", "Lower the size or max_counts.")
        self.order, self.logarithms = band.order, False
        self.table = np.zeros((states, 2 * width + 1))
        self.table[rates.row, width + rates.col - rates.row] = rates.data
        self.pivots = exits[band.order].astype(np.float64)
        if logarithms:
            self._take_logarithms()
        eliminate = _eliminate_logarithms if logarithms else _eliminate
        chunk = max(10**8 // cost // (width + 1) ** 2, 1)  # so that Ctrl-C is heard
        for first in range(0, states, chunk):
            eliminate(self.table, self.pivots, first, min(first + chunk, states))

    def occupation(self, source: Floats) -> Floats:
        """The mean time spent in each state from the law ``source``, if that time is short."""
        times = source[self.order]
        _substitute(self.table, self.pivots, times)
        return self._unsorted(times)

    def log_occupation(self, source: Floats) -> Floats:
        """The logarithm of that time, however long. Afterwards `occupation` cannot be used.

        If nothing exits, it is the logarithm of a multiple of the stationary law.
        """
        self._take_logarithms()
        with np.errstate(divide="ignore"):
            times = np.log(source[self.order])
        _substitute_logarithms(self.table, self.pivots, times)
        return self._unsorted(times)

    def _take_logarithms(self) -> None:
        if not self.logarithms:
            with np.errstate(divide="ignore"):
                np.log(self.table, out=self.table)
                np.log(self.pivots, out=self.pivots)
        self.logarithms = True

    def _unsorted(self, values: Floats) -> Floats:
        result = np.empty_like(values)
        result[self.order] = values
        return result


@numba.njit(error_model="numpy")
def _eliminate(table: Floats, pivots: Floats, first: int, stop: int) -> None:
    """Remove states one by one: what flowed into a state now flows to where it led."""
    states, width = len(table), table.shape[1] // 2
    for k in range(first, stop):
        onward, leaving = table[k, width + 1 :], pivots[k]
        for j in range(width):
            pivots[k] += onward[j]
        for below in range(1, min(width, states - 1 - k) + 1):
            inflow = table[k + below, width - below]
            if inflow > 0:
                share, row = inflow / pivots[k], table[k + below, width - below + 1 :]
                pivots[k + below] += share * leaving
                for j in range(width):
                    row[j] += share * onward[j]


@numba.njit(error_model="numpy")
def _substitute(table: Floats, pivots: Floats, x: Floats) -> None:
    states, width = len(table), table.shape[1] // 2
    for k in range(states):
        for j in range(1, min(width, states - 1 - k) + 1):
            x[k + j] += x[k] / pivots[k] * table[k, width + j]
    for k in range(states - 1, -1, -1):
        x[k] /= pivots[k]
        for j in range(1, min(width, k) + 1):
            x[k - j] += x[k] * table[k, width - j]


@numba.njit
def _eliminate_logarithms(table: Floats, pivots: Floats, first: int, stop: int) -> None:
    states, width = len(table), table.shape[1] // 2
    for k in range(first, stop):
        onward, leaving = table[k, width + 1 :], pivots[k]
        for j in range(width):
            pivots[k] = np.logaddexp(pivots[k], onward[j])
        for below in range(1, min(width, states - 1 - k) + 1):
            share, row = table[k + below, width - below] - pivots[k], table[k + below]
            if share > -np.inf:
                pivots[k + below] = np.logaddexp(pivots[k + below], share + leaving)
                for j in range(width):
                    column = width - below + 1 + j
                    row[column] = np.logaddexp(row[column], share + onward[j])


@numba.njit
def _substitute_logarithms(table: Floats, pivots: Floats, x: Floats) -> None:
    states, width = len(table), table.shape[1] // 2
    for k in range(states):
        for j in range(1, min(width, states - 1 - k) + 1):
            x[k + j] = np.logaddexp(x[k + j], x[k] - pivots[k] + table[k, width + j])
    for k in range(states - 1, -1, -1):
        x[k] = 0.0 if k == states - 1 and pivots[k] == -np.inf else x[k] - pivots[k]
        for j in range(1, min(width, k) + 1):
            x[k - j] = np.logaddexp(x[k - j], x[k] + table[k, width - j])
