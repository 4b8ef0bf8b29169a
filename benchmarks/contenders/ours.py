"""mjplib, by its public functions with all their checks."""

import numpy as np

import mjplib
from benchmarks.workloads import TIMES, Simulator, Workload


def prepare(w: Workload) -> Simulator:
    if w.kind == "classes":
        classes = mjplib.DegreeClasses(*w.classes(), beta=0.5 * w.bias)

        def by_class(seed: int) -> np.ndarray:
            counts = mjplib.simulate_classes(classes, TIMES, runs=w.runs, seed=seed).counts
            return counts.reshape(w.runs, len(TIMES), 2, -1).sum(axis=3)

        return by_class
    if w.kind == "graph":
        network = mjplib.Network(w.edges(), nodes=range(w.size))
        return lambda seed: mjplib.simulate_on_graph(
            network, range(w.start[1]), TIMES, beta=0.5 * w.bias, runs=w.runs, seed=seed
        ).counts[..., :2]
    return lambda seed: simulate(w, seed).counts


def simulate(w: Workload, seed: int, workers: int = 1) -> mjplib.Paths:
    if w.kind == "sir":
        model = mjplib.catalogue.sir().with_parameters(beta=2 * w.bias)
    else:
        model = mjplib.catalogue.crowded_predator_prey().with_parameters(c=w.bias)
    return mjplib.simulate(
        model, w.start, TIMES, size=w.size, runs=w.runs, seed=seed, workers=workers
    )


def events(w: Workload, totals: np.ndarray) -> float:
    """The number of jumps in one call."""
    if w.kind == "predator-prey":
        return float(simulate(w, 0).events.sum())
    return float(((totals[:, 0] - totals[:, -1]) @ [2, 1]).sum())
