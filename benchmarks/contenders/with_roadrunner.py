"""libroadrunner, which compiles the model once and is reset before each run."""

import antimony
import numpy as np
import roadrunner

from benchmarks.workloads import TIMES, Simulator, Workload


def prepare(w: Workload) -> Simulator:
    n, names = w.size, ["A", "B"]
    lines = [f"A = {w.start[0]}", f"B = {w.start[1]}"]
    if w.kind == "sir":
        lines += [f"A -> B; {2 / n}*A*B", "B -> ; B"]
    elif w.kind == "predator-prey":
        lines += ["-> A; 2*A", f"A -> ; A*(1 + {1 / n}*B + {0.5 / n}*A)"]
        lines += [f"-> B; B*(1 + {1 / n}*A)", f"B -> ; B*(2 + {0.5 / n}*B)"]
    else:
        degrees, people, infected = w.classes()
        lines = [f"Ends = {degrees @ infected}"]  # a helper species: the infected half-edges
        for k, members, ill in zip(degrees, people, infected, strict=True):
            lines += [f"S{k} = {members - ill}", f"I{k} = {ill}", f"I{k} + {k} Ends -> ; I{k}"]
            lines += [f"S{k} -> I{k} + {k} Ends; {0.5 * k / (degrees @ people)}*S{k}*Ends"]
        names = [f"{state}{k}" for state in "SI" for k in degrees]
    if antimony.loadAntimonyString("\n".join(lines)) < 0:
        raise ValueError(antimony.getLastError())
    system = roadrunner.RoadRunner(antimony.getSBMLString())
    system.setIntegrator("gillespie")
    system.integrator.variable_step_size = False
    system.integrator.max_output_rows = 10**9
    system.timeCourseSelections = names

    def simulate(seed: int) -> np.ndarray:
        system.integrator.seed = seed
        counts = np.empty((w.runs, len(TIMES), len(names)))
        for run in counts:
            system.reset()
            run[:] = system.simulate(0, 20, len(TIMES))
        return counts.reshape(w.runs, len(TIMES), 2, -1).sum(axis=3)

    return simulate
