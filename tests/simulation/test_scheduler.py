import signal
import subprocess
import sys

import numpy as np
import pytest

from mjplib import catalogue, fluid_limit, simulate
from mjplib.simulation import ensemble, scheduler


@pytest.mark.parametrize("method", ["direct", "time-change"])
def test_where_the_calls_break_changes_nothing(monkeypatch, method):
    sir = catalogue.sir()
    options = {"size": 100, "runs": 5, "seed": 1, "method": method}
    options["distance_to"] = fluid_limit(sir, [0.9, 0.1], [9])
    whole = simulate(sir, [90, 10], np.arange(10), **options)
    monkeypatch.setattr(
        ensemble, "run_all", lambda *a, **named: scheduler.run_all(*a, **named | {"budget": 1})
    )
    broken = simulate(sir, [90, 10], np.arange(10), **options)
    for name in ("counts", "events", "absorption_time", "sup_distance"):
        assert np.array_equal(getattr(broken, name), getattr(whole, name))


def test_short_work_is_silent(capsys):
    simulate(catalogue.sir(), [90, 10], [1], size=100)
    assert capsys.readouterr() == ("", "")


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("runs", [1, 1000])
def test_endless_work_shows_a_bar_and_stops_on_ctrl_c(runs):
    program = f"""
import signal, threading, mjplib
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    mjplib.simulate(mjplib.catalogue.mm_infinity(), [0], [1e15], runs={runs}, workers=2,
                    max_events=10**18)
except KeyboardInterrupt:
    print("stopped with", sum("ThreadPool" in t.name for t in threading.enumerate()), "workers")
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as process:
        try:
            assert "simulating" in process.stderr.read(30)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0].strip() == "stopped with 0 workers"
        finally:
            process.kill()
