"""Stop a symbolic calculation that takes too long. SymPy has no limit of its own."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from mjplib.model.inputs import positive_number


class _Late(BaseException):
    """Not an `Exception`, which SymPy might catch."""


@contextmanager
def deadline(max_seconds: float, task: str) -> Iterator[None]:
    """Raise `ValueError` if the block is still making calls after this many seconds."""
    end = time.monotonic() + positive_number(max_seconds, "max_seconds")

    def watch(*_: object) -> None:
        if time.monotonic() > end:
            raise _Late

    # A hook works in any thread and on any system, which a signal does not.
    previous = sys.gettrace()
    sys.settrace(watch)
    try:
        yield
    except _Late:
        raise ValueError(
            f"SymPy did not find {task} within max_seconds = {max_seconds:g}. "
            "Simplify the model, or allow more time."
        ) from None
    finally:
        sys.settrace(previous)
