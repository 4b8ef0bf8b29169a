import gc
import os
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

from mjplib.model.memory import available_memory
from mjplib.model.processors import available_processors

ROOT = Path(__file__).resolve().parent.parent
BYTES_A_WORKER = 3 * 10**9  # with the processes that its tests start
MOST_WORKERS = 8  # more would only wait for the book
# Workers take whole files, in this order. The book is built while the other tests run, and the
# tests that need it come last. Long files come early, so that the workers finish together.
ORDER = [
    "tests/site/test_build.py",
    "tests/simulation/test_dsmts.py",
    "the rest",
    "tests/site/test_browser.py",
    "tests/site/test_lab.py",
    "tests/site/test_live_script.py",
    "tests/site/test_pdf.py",
    "tests/site/",
]

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_configure(config):
    # The tests keep their kernels with the build, and leave the user's cache alone.
    os.environ["MJPLIB_CACHE_DIR"] = str(ROOT / "_build" / "test-kernels")
    # Each worker has one processor, and idle BLAS threads would spin on the others.
    if config.getoption("numprocesses", None):
        os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    # numba and SymPy keep millions of small objects, which the collector would walk too often.
    gc.set_threshold(50_000)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    count = min(available_processors(), available_memory() // BYTES_A_WORKER, MOST_WORKERS)
    return count if count > 1 else 0  # with none, pytest runs the tests itself


def pytest_collection_modifyitems(items):
    def place(item):
        return ORDER.index(next(filter(item.nodeid.startswith, ORDER), "the rest"))

    if "PYTEST_XDIST_WORKER" in os.environ:
        items.sort(key=place)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def testdata():
    if not (folder := os.environ.get("MJPLIB_TESTDATA")):
        pytest.skip("MJPLIB_TESTDATA does not name a folder of outside test data")
    return Path(folder)


@pytest.fixture(scope="session")
def run_python():
    """Run a program in a new process, and return what it printed."""

    def run(program, python=sys.executable, cwd=None, **environment):
        done = subprocess.run(
            [python, "-c", program],
            env=os.environ | {name: str(value) for name, value in environment.items()},
            cwd=cwd,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run


@pytest.fixture(params=["lockstep", "direct", "uniformised", "time-change"])
def method(request):
    """Each general kernel in turn, as the method of `simulate` that reaches it."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "lockstep":
            patch.setattr("mjplib.simulation.ensemble.suits_lockstep", lambda model: True)
        else:
            patch.setattr("mjplib.simulation.ensemble._LOCKSTEP_FROM", float("inf"))
        yield request.param.replace("lockstep", "direct")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
