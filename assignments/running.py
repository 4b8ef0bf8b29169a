"""Run one student's code, and then the master's tests, in a kernel of their own.

This is no sandbox. The limits on time and memory are against accidents.
"""

import logging
import os
import tempfile
from dataclasses import dataclass
from typing import Any

from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_code_cell, new_notebook
from nbgrader.preprocessors import Execute
from nbgrader.utils import determine_grade

from assignments.master import ROOT, CourseError, Master

# Only Linux enforces the limit on memory.
PREPARE = f"""
import sys
sys.path.append({str(ROOT)!r})
if sys.platform == "linux":
    import contextlib, resource
    with contextlib.suppress(ValueError):  # there is a lower limit already
        resource.setrlimit(resource.RLIMIT_DATA, (2 * 2**30, 2 * 2**30))
"""
ENVIRONMENT = {"MPLBACKEND": "Agg", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@dataclass(frozen=True)
class Result:
    """The mark for one autograded question, and the reason if it was lost."""

    mark: float
    reason: str


class _Runner(Execute):
    def output(self, outs: list[NotebookNode], msg: dict[str, Any], *rest: Any) -> Any:
        # Only errors count. So a warning costs no mark, and endless printing fills no memory.
        return super().output(outs, msg, *rest) if msg["msg_type"] == "error" else None


def _isolated(master: Master, test: str) -> str:
    """Code that runs a test in a copy of the namespace, where it overwrites no student's helper."""
    source = f"{master.given_code}\n{test}"
    return f"exec({source!r}, {{**globals()}})"


def _reason(cell: NotebookNode, seconds: int) -> str:
    # The traceback would show the hidden test, so only the message is passed on.
    if not cell.outputs:
        return ""
    error = cell.outputs[-1]
    if error.ename in {"CellTimeoutError", "KeyboardInterrupt"}:
        return f"stopped after {seconds} seconds"
    if error.ename == "NotImplementedError":
        return "not answered"
    if error.ename == "AssertionError":
        return " ".join(error.evalue.split())[:300] or "the test in your notebook fails"
    return " ".join(f"{error.ename}: {error.evalue}".split())[:300]


def run(master: Master, code: list[str], seconds: int) -> dict[str, Result]:
    """Mark the autograded questions. Each cell of `code`, and each test, has `seconds` to run."""
    tests = {
        key: new_code_cell(_isolated(master, test), metadata=master.questions[key].metadata)
        for key, test in master.tests.items()
    }
    notebook = new_notebook(metadata=from_dict(master.notebook.metadata))
    setup = new_code_cell(f"{PREPARE}\n{master.given_code}")
    notebook.cells = [setup, *map(new_code_cell, code), *tests.values()]
    finished = set()
    quiet = logging.Logger("kernel", logging.CRITICAL)
    runner = _Runner(
        timeout=seconds,
        # The imports are not the student's doing, and may be slow on a busy machine.
        timeout_func=lambda cell: max(seconds, 300) if cell.id == setup.id else seconds,
        iopub_timeout=max(seconds // 4, 4),
        shutdown_kernel="immediate",
        extra_arguments=["--HistoryManager.hist_file=:memory:", "--log-level=CRITICAL"],
        log=quiet,
    )
    runner.nb = notebook
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        open(os.devnull, "w") as nowhere,
    ):
        options = {"env": os.environ | ENVIRONMENT, "stdout": nowhere, "stderr": nowhere}
        runner.reset_execution_trackers()
        with runner.setup_kernel(cwd=folder, **options):
            try:
                for index, cell in enumerate(notebook.cells):
                    runner.execute_cell(cell, index)
                    finished.add(cell.id)
            except (CellTimeoutError, DeadKernelError):
                pass
    if setup.outputs or setup.id not in finished:
        raise CourseError(f"{master.name}: the code given to students fails: {_reason(setup, 300)}")
    lost = Result(0, "not reached: your code ended Python, or could not be interrupted")
    return {
        key: Result(determine_grade(cell)[0] or 0, _reason(cell, seconds))
        if cell.id in finished
        else lost
        for key, cell in tests.items()
    }
