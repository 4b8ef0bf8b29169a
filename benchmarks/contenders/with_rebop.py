"""rebop, with mass-action constants wherever the law allows: they are quicker than formulas."""

import numpy as np
import rebop

from benchmarks.workloads import TIMES, Simulator, Workload


def prepare(w: Workload) -> Simulator:
    system, n = rebop.Gillespie(), w.size
    add, start, groups = system.add_reaction, {"A": w.start[0], "B": w.start[1]}, [["A"], ["B"]]
    if w.kind == "sir":
        add(2 / n, ["A", "B"], ["B", "B"])
        add(1, ["B"], [])
    elif w.kind == "predator-prey":
        # Mass action counts k(k − 1) pairs, so the rest of k² goes into the plain deaths.
        for name, birth, death in [("A", 2, 1), ("B", 1, 2)]:
            add(birth, [name], [name, name])
            add(death + 0.5 / n, [name], [])
            add(0.5 / n, [name, name], [name])
        add(1 / n, ["A", "B"], ["B"])
        add(1 / n, ["A", "B"], ["A", "B", "B"])
    else:
        degrees, people, infected = w.classes()
        start = {"Ends": int(degrees @ infected)}  # a helper species: the infected half-edges
        for k, members, ill in zip(
            degrees.tolist(), people.tolist(), infected.tolist(), strict=True
        ):
            start |= {f"S{k}": members - ill, f"I{k}": ill}
            add(0.5 * k / (degrees @ people), [f"S{k}", "Ends"], [f"I{k}", *["Ends"] * (k + 1)])
            add(f"I{k}", [f"I{k}", *["Ends"] * k], [])
        groups = [[f"{state}{k}" for k in degrees] for state in "SI"]

    def simulate(seed: int) -> np.ndarray:
        random, totals = np.random.default_rng(seed), np.empty((w.runs, len(TIMES), 2))
        for run in totals:
            result = system.run(start, 20, 100, rng=random, sparse=w.kind == "classes").variables
            for column, names in enumerate(groups):
                run[:, column] = sum(result[name].values for name in names)
        return totals

    return simulate
