"""Processor time beside the peers, in interleaved rounds, with a test that the laws agree."""

import time
from dataclasses import replace

import numpy as np
from scipy import stats

from benchmarks import contenders
from benchmarks.contenders.ours import events
from benchmarks.workloads import Workload

ROUNDS = 5
_LOOKED_AT = [10, 20, 100]  # the times 2, 4 and 20
_LEVEL = 1e-5


def compare(name: str, workload: Workload) -> None:
    """Print a row for each contender. Raise if a peer's law differs from ours."""
    names = ["mjplib", *workload.peers]
    simulators = {each: contenders.prepare(each, workload) for each in names}
    jumps = events(workload, simulators["mjplib"](0))  # which also compiles
    seconds: dict[str, list[float]] = {each: [] for each in names}
    samples: dict[str, list[np.ndarray]] = {each: [] for each in names}
    for seed in range(1, ROUNDS + 1):
        for each, simulate in simulators.items():
            began = time.process_time()
            totals = simulate(seed)
            seconds[each].append(time.process_time() - began)
            samples[each].append(totals[:, _LOOKED_AT])

    many = replace(workload, runs=max(200, ROUNDS * workload.runs))
    right, wrong = (
        contenders.prepare("mjplib", replace(many, bias=bias))(0)[:, _LOOKED_AT]
        for bias in (1, 1.1)
    )
    ours = np.array(seconds["mjplib"])
    print(f"{name} mjplib        {1e9 * np.median(ours) / jumps:9.1f} ns an event")
    for peer in workload.peers:
        sample, ratios = np.concatenate(samples[peer]), seconds[peer] / ours
        p, control = p_value(sample, right), p_value(sample, wrong)
        print(
            f"{name} {peer:13} {1e9 * np.median(seconds[peer]) / jumps:9.1f} ns an event: "
            f"{np.median(ratios):.1f}× ({ratios.min():.1f} to {ratios.max():.1f}), "
            f"target {workload.target}×; same law p = {p:.2g}, control p = {control:.0g}"
        )
        if not control < _LEVEL < p:
            raise SystemExit(f"{name}: {peer} and mjplib were not shown to have the same law")


def p_value(sample: np.ndarray, reference: np.ndarray) -> float:
    """Two-sample tests of every total at every time, with Bonferroni's correction."""
    first, second = sample.reshape(len(sample), -1), reference.reshape(len(reference), -1)
    varies = np.ptp(np.vstack([first, second]), axis=0) > 0
    return min(1, varies.sum() * stats.ks_2samp(first[:, varies], second[:, varies]).pvalue.min())
