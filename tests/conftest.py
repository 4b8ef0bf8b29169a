import os
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parent.parent

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_configure(config):
    # The tests keep their kernels with the build, and leave the user's cache alone.
    os.environ["MJPLIB_CACHE_DIR"] = str(ROOT / "_build" / "test-kernels")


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
