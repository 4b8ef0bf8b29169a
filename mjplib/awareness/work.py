"""What the two random descriptions share: a stream for each run, and a limit on the work."""

import numba
import numpy as np

from mjplib.model.inputs import whole_number
from mjplib.simulation.streams import Words, open_stream, stream_key

MAX_STEPS = 10**9
BATCH = 10**6  # steps between returns to Python, which is where Ctrl-C is heard


def new_stream(seed: np.random.SeedSequence, run: int) -> Words:
    stream = np.empty((1, 4), np.uint64)
    _open(stream, stream_key(seed), run)
    return stream


@numba.njit
def _open(stream: Words, key: Words, run: int) -> None:
    open_stream(stream, 0, key, run)


def require_steps(steps: float, max_steps: int) -> None:
    if not steps <= whole_number(max_steps, "max_steps", lowest=1):
        raise ValueError(
            f"a run would take about {steps:.2g} steps, past the limit of max_steps = {max_steps:,}"
        )
