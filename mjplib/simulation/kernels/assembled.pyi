from mjplib.model.inputs import Floats, Integers
from mjplib.simulation.layout import Plan, Walker

# From the model. The sizes are constants, so the compiler unrolls the loops over them.
SPECIES: int
TRANSITIONS: int

def fill_rates(
    counts: Integers | Floats, parameters: Floats, size: float, rates: Floats
) -> None: ...

# From the construction.
def begin_run(plan: Plan, walker: Walker, run: int) -> None: ...
def next_event(plan: Plan, walker: Walker, total: float) -> tuple[float, int]: ...

# From walk.py.
def pick(rates: Floats, target: float) -> int: ...
