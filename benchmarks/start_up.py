"""The time from a new process to a first result, and the peak memory of that process."""

import os
import subprocess
import sys
import tempfile
import time

from benchmarks.workloads import WORKLOADS

_PROGRAM = """
import resource, sys
from benchmarks import contenders, workloads
contenders.prepare(sys.argv[1], workloads.WORKLOADS[sys.argv[2]])(1)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
if sys.platform == "linux":  # where that figure is in kilobytes, and includes the parent's
    peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(peak)
"""


def start_up(name: str) -> None:
    with tempfile.TemporaryDirectory() as cache:
        entries = [("mjplib", "cold"), ("mjplib", "cached")]
        for contender, note in entries + [(peer, "") for peer in WORKLOADS[name].peers]:
            began = time.perf_counter()
            peak = subprocess.check_output(
                [sys.executable, "-c", _PROGRAM, contender, name],
                env=os.environ | {"MJPLIB_CACHE_DIR": cache},
            )
            seconds, label = time.perf_counter() - began, f"{contender} {note}"
            print(f"{name} {label:14} {seconds:5.1f} s {int(peak) / 1e6:5.0f} MB")
