"""Refuse an output that cannot fit in memory, before it is allocated."""

import contextlib
from pathlib import Path

import psutil

# A container such as Binder's may use far less than the machine has. (limit, usage), by version.
_CGROUP = Path("/sys/fs/cgroup")
_CGROUP_FILES = [
    ("memory.max", "memory.stat", "anon"),
    ("memory/memory.limit_in_bytes", "memory/memory.stat", "total_rss"),
]
_ALWAYS_FITS = 2**24


def available_memory() -> int:
    """The bytes that this process can still take."""
    room = [psutil.virtual_memory().available]
    for limit, statistics, used in _CGROUP_FILES:
        with contextlib.suppress(OSError, ValueError, KeyError):  # absent, or set to "max"
            usage = dict(line.split() for line in (_CGROUP / statistics).read_text().splitlines())
            room.append(int((_CGROUP / limit).read_text()) - int(usage[used]))
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        if (ceiling := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            room.append(ceiling - process.memory_info().vms)
    return max(min(room), 0)


def require_memory(needed: int, what: str, advice: str) -> None:
    """Raise `ValueError` unless this many bytes are free."""
    if needed > _ALWAYS_FITS and needed > (available := available_memory()):
        raise ValueError(
            f"the output would not fit in memory: {what} need {needed / 1e9:,.2f} GB, "
            f"and {available / 1e9:,.2f} GB is available. {advice}"
        )
