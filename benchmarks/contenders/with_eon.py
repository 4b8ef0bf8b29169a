"""EoN's two exact simulators of SIR on a graph."""

import random
from collections.abc import Callable, Sequence
from typing import Any

import EoN
import networkx
import numpy as np

from benchmarks.workloads import TIMES, Simulator, Workload


class _QuickGenerator(random.Random):
    """NumPy's ``choice`` copies its list, which would make each of EoN's events O(nodes)."""

    def choice(self, items: Sequence[Any]) -> Any:  # type: ignore[override]
        return items[int(self.random() * len(items))]

    def exponential(self, mean: float) -> float:
        return mean * self.expovariate(1)


def prepare_gillespie(w: Workload) -> Simulator:
    return _prepare(w, EoN.Gillespie_SIR, _QuickGenerator)


def prepare_fast(w: Workload) -> Simulator:
    return _prepare(w, EoN.fast_SIR, np.random.default_rng)


def _prepare(w: Workload, method: Callable[..., Any], generator: Callable[[int], Any]) -> Simulator:
    graph = networkx.empty_graph(w.size)
    graph.add_edges_from(w.edges().tolist())

    def simulate(seed: int) -> np.ndarray:
        first = list(range(w.start[1]))
        times, S, I, _ = method(
            graph, 0.5, 1, initial_infecteds=first, tmax=20, rng=generator(seed)
        )
        return np.c_[S, I][None, np.searchsorted(times, TIMES, side="right") - 1]

    return simulate
