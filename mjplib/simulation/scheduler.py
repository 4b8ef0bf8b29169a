"""Share the runs among threads, show progress, and stop promptly on a fault or on Ctrl-C."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from importlib.resources import files
from typing import Any

from mjplib.simulation.cache import load_kernel
from mjplib.simulation.layout import Output, Plan, Status, Walker, new_walker

Fault = tuple[Status, Walker]

_PATIENCE = 1.0  # seconds of work before a progress bar appears
_POLL = 0.1
_STEPS_A_CALL = 1_000_000  # Python hears Ctrl-C between calls
_BLOCKS_PER_WORKER = 16


def run_all(
    advance: Callable[..., int],
    plan: Plan,
    out: Output,
    *,
    budget: int,
    workers: int,
    progress: bool,
) -> Fault | None:
    """Fill the output. Returns the fault of the first run that has one, whatever the workers."""
    runs = len(out.events)
    walkers = [new_walker(plan) for _ in range(min(workers, runs, os.cpu_count() or 1))]
    block = -(-runs // (len(walkers) * _BLOCKS_PER_WORKER))
    unclaimed = iter(range(0, runs, block))
    finished = [0] * len(walkers)
    faults: dict[int, Fault] = {}
    needed = runs  # runs from here on no longer matter
    lock = threading.Lock()

    def work(index: int) -> None:
        nonlocal needed
        walker = walkers[index]
        place = walker.place[0]
        while True:
            with lock:
                run = next(unclaimed, runs)
            if run >= needed:
                return
            place["run"], stop = run, run + block
            while run < min(stop, needed):
                status = Status(advance(plan, out, walker, min(stop, runs), budget))
                finished[index] += int(place["run"]) - run
                run = int(place["run"])
                if status != Status.FINE:
                    with lock:
                        faults[run], needed = (status, walker), min(needed, run)
                    return

    def runs_done() -> float:
        underway = sum(w.place[0]["now"] for w in walkers if w.place[0]["begun"])
        return min(sum(finished) + underway / (plan.times[-1] or 1), runs)

    bar = None
    # tqdm's notebook bar ignores its own switch.
    progress = progress and not os.environ.get("TQDM_DISABLE")
    with ThreadPoolExecutor(len(walkers)) as pool:
        try:
            tasks = [pool.submit(work, index) for index in range(len(walkers))]
            waited = 0.0
            while (outcome := wait(tasks, _POLL, FIRST_EXCEPTION)).not_done:
                for task in outcome.done:
                    task.result()
                waited += _POLL
                if progress and waited >= _PATIENCE:
                    bar = _progress_bar(runs, runs_done()) if bar is None else bar
                    bar.update(max(runs_done() - bar.n, 0))
            for task in tasks:
                task.result()
        finally:
            with lock:
                needed = 0
            if bar is not None:
                bar.close()
    return faults[min(faults)] if faults else None


def run_packaged(
    name: str, arguments: tuple[Any, ...], runs: int, *, progress: bool, cost: int = 1
) -> None:
    """Call one of the package's own kernels until it reports that all the runs are complete."""
    arguments = (*arguments, max(_STEPS_A_CALL // cost, 1))
    advance = load_kernel(files("mjplib").joinpath(name).read_text("utf-8"), arguments)
    patience, bar = time.monotonic() + _PATIENCE, None
    try:
        while (done := advance(*arguments)) < runs:
            if progress and time.monotonic() > patience and not os.environ.get("TQDM_DISABLE"):
                bar = _progress_bar(runs, done) if bar is None else bar
                bar.update(done - bar.n)
    finally:
        if bar is not None:
            bar.close()


def _progress_bar(runs: int, done: float) -> Any:
    from tqdm.auto import tqdm  # here, since in a notebook it loads the widgets

    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    return tqdm(desc="simulating", total=runs, initial=done, leave=False, bar_format=layout)
