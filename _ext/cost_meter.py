"""Runs at the start of each chapter's kernel, and notes its processor time and peak memory."""


def _note_cost(result: object) -> None:
    import json
    import os
    import sys
    import time
    from pathlib import Path

    if sys.platform == "win32":
        import psutil

        peak = psutil.Process().memory_info().peak_wset
    else:
        import resource

        unit = 1 if sys.platform == "darwin" else 1024
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    cost = {"cpu_seconds": round(time.process_time(), 1), "peak_megabytes": round(peak / 1e6)}
    Path(os.environ["BOOK_COST_FILE"]).write_text(json.dumps(cost))


def _install() -> None:
    from IPython import get_ipython

    get_ipython().events.register("post_run_cell", _note_cost)


_install()
