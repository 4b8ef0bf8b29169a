from typing import Any

from mjplib.model.inputs import Floats
from mjplib.simulation.layout import Plan, Walker

# From the model. The sizes are constants, so the compiler unrolls the loops over them.
SPECIES: int
TRANSITIONS: int

# The rates leave out the factor size, which would lengthen every event.
# Returns their total, and whether it is finite with no rate negative.
def fill_rates(counts: Any, parameters: Floats, size: float, rates: Any) -> tuple[float, bool]: ...

# From the model, for lockstep: the lengths of its buffers, and its rows (see lanes.py).
PARAMETERS: int
TABLE: int
BUFFER: int
BEFORE: int
CURVE: int
SLOPES: int

# Makes lane k jump. Returns the total rate (NaN if one is bad) and the transition.
def step(b: Any, k: int, p: Any, jumps: Any, size: float, u: float) -> tuple[float, float]: ...

# The same, where a parameter may be negative; and whether that makes any difference.
signed_step = step
SIGNS_MATTER: bool

def in_range(b: Any, k: int) -> bool: ...

# The larger squared distance from the curve, at two times since the last knot.
def gaps(b: Any, k: int, scale: float, begin: float, end: float) -> float: ...

# From the construction.
def begin_run(plan: Plan, walker: Walker, run: int) -> None: ...
def next_event(
    plan: Plan, walker: Walker, rates: Any, total: float, passed: Any
) -> tuple[float, int]: ...

# From common.py.
def pick(rates: Any, target: float, passed: Any) -> int: ...
def try_jump(counts: Any, jumps: Floats, fired: int, passed: Any, after: Any) -> bool: ...
def begin_pairs(plan: Plan, walker: Walker, run: int) -> None: ...
def next_pair(walker: Walker) -> tuple[float, float]: ...
