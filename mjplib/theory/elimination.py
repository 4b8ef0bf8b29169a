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
_HUGE = 1e150


class Band:
    """Rates between states, ordered so that each state jumps only to near neighbours."""

    def __init__(self, rates: sparse.csr_array) -> None:
        self.order = reverse_cuthill_mckee(sparse.csr_matrix(rates + rates.T), symmetric_mode=True)
        self.rates = rates[self.order][:, self.order].tocoo()
        self.width = int(abs(self.rates.col - self.rates.row).max(initial=0))
        self.work = float(len(self.order)) * (self.width + 1) ** 2


class Elimination:
    """The factors of a chain that also leaves its states for good at the rates ``exits``."""

    def __init__(self, band: Band, exits: Floats) -> None:
        states, width, rates = len(band.order), band.width, band.rates
        if band.work > MAX_WORK:
            raise ValueError(
                f"these {states:,} states are too densely linked: solving takes {band.work:.1g} "
                f"operations, and the limit is {MAX_WORK:.0g}. Lower the size or max_counts."
            )
        require_memory(8 * states * (2 * width + 1), "the factors", "Lower the size or max_counts.")
        self.order = band.order
        self.table = np.zeros((states, 2 * width + 1))
        self.table[rates.row, width + rates.col - rates.row] = rates.data
        self.pivots = exits[band.order].astype(np.float64)
        chunk = max(10**8 // (width + 1) ** 2, 1)  # so that Ctrl-C is heard
        for first in range(0, states, chunk):
            _eliminate(self.table, self.pivots, first, min(first + chunk, states))

    def occupation(self, source: Floats) -> Floats:
        """The mean time spent in each state from the law ``source``.

        Times past 1e150 are scaled down together. If nothing exits, the result is a multiple of
        the stationary law.
        """
        times = source[self.order]
        _substitute(self.table, self.pivots, times)
        if not np.isfinite(times).all():
            raise ValueError("some states are over 1e300 times likelier than the paths out of them")
        result = np.empty_like(times)
        result[self.order] = times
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
    closed = pivots[-1] == 0
    for k in range(states - 1, -1, -1):
        x[k] = 1.0 if closed and k == states - 1 else x[k] / pivots[k]
        if x[k] > _HUGE:
            largest = x[k]
            for j in range(states):
                x[j] /= largest
        for j in range(1, min(width, k) + 1):
            x[k - j] += x[k] * table[k, width - j]
