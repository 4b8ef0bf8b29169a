"""Each simulator, through its quickest public interface. A model is set up once, and not timed."""

from importlib import import_module

from benchmarks.workloads import Simulator, Workload

_MAKERS = {
    "mjplib": ("ours", "prepare"),
    "rebop": ("with_rebop", "prepare"),
    "libroadrunner": ("with_roadrunner", "prepare"),
    "EoN": ("with_eon", "prepare_gillespie"),
    "EoN fast_SIR": ("with_eon", "prepare_fast"),
}


def prepare(name: str, workload: Workload) -> Simulator:
    """Only the contender that is asked for is imported, so that its start-up can be timed."""
    module, function = _MAKERS[name]
    return getattr(import_module(f"{__name__}.{module}"), function)(workload)
