"""The Discrete Stochastic Models Test Suite (Evans, Gillespie and Wilkinson, 2008).

Its rule is |Z| < 3 for each mean and |Y| < 5 for each variance. A correct simulator breaks that at
about five of the 1,900 points by chance, so a point that does is tried again on an independent
sample, and must pass there. A bias fails both times.
"""

import json

import numpy as np
import pytest
from scipy import stats

from mjplib import Model, simulate
from mjplib.simulation import ensemble

RUNS = 10_000
# A run of these has 100,000 events, so with fewer runs they are still the sharpest tests of a rate.
LONG_CASES, FEWER_RUNS = ("dsmts-001-05", "dsmts-002-04"), 2500
VARIANTS = {1: range(1, 19), 2: range(1, 9), 3: (1, 2, 5, 6, 7), 4: (1, 2, 3)}
CASES = [f"dsmts-{model:03}-{variant:02}" for model in VARIANTS for variant in VARIANTS[model]]


def load(testdata, name):
    return json.loads((testdata / "dsmts" / f"{name}.json").read_text())


def birth_death_kurtosis(case):
    """Excess kurtosis at each time, from the exact law of one founder's descendants."""
    birth, death = case["parameters"]["Lambda"], case["parameters"]["Mu"]
    growth = np.exp((birth - death) * np.array(case["times"][1:]))
    ratio = (growth - 1) / (birth * growth - death)
    m1, m2, m3, m4 = (
        (1 - death * ratio) * np.array([stats.geom(1 - birth * r).moment(k) for r in ratio])
        for k in (1, 2, 3, 4)
    )
    central = m4 - 4 * m3 * m1 + 6 * m2 * m1**2 - 3 * m1**4
    return np.r_[0, (central / (m2 - m1**2) ** 2 - 3) / case["species"]["X"]]


def failing_points(case, attempt, runs=RUNS, **options):
    transitions = [(each["change"], each["rate"]) for each in case["transitions"]]
    model = Model(list(case["species"]), transitions, case["parameters"])
    seed = [*case["id"].encode(), attempt]
    if options.get("method") == "uniformised":
        pilot = simulate(model, case["species"], case["times"], runs=500, seed=0).counts
        totals = model.rates_at(pilot).sum(axis=2)
        options["clock_rate"] = totals.max() + 2 * np.ptp(totals, axis=0).max() + 1
    paths = simulate(
        model, case["species"], case["times"], runs=runs, seed=seed, workers=2, **options
    )
    # Y assumes a Gaussian law. Late in this case most runs are extinct, and no correct simulator
    # passes unless Y is scaled by the true kurtosis.
    kurtosis = birth_death_kurtosis(case) if case["id"] == "dsmts-001-03" else 0
    failing = set()
    for name in case["mean"]:
        mean, sd, counts = np.array(case["mean"][name]), np.array(case["sd"][name]), paths[name]
        certain = sd == 0
        assert (counts[:, certain] == mean[certain]).all()
        sd[certain] = np.nan
        z = np.sqrt(runs) * (counts.mean(axis=0) - mean) / sd
        y = np.sqrt(runs / (2 + kurtosis)) * (((counts - mean) ** 2).mean(axis=0) / sd**2 - 1)
        failing |= {("Z", name, int(i)) for i in np.flatnonzero(abs(z) >= 3)}
        failing |= {("Y", name, int(i)) for i in np.flatnonzero(abs(y) >= 5)}
    return failing


def confirmed_failures(case, **options):
    first = failing_points(case, 0, **options)
    print(f"{case['id']}: {len(first)} points to try again")
    return first and first & failing_points(case, 1, **options)


@pytest.mark.parametrize("name", CASES)
def test_case(testdata, name, method, request):
    is_slow = name in LONG_CASES and request.node.callspec.params["method"] != "lockstep"
    runs = FEWER_RUNS if is_slow else RUNS
    assert not confirmed_failures(load(testdata, name), method=method, runs=runs)


@pytest.mark.parametrize("name", CASES)
def test_case_in_batches(testdata, name, monkeypatch):
    # Most cases are so small that the method would otherwise take single steps throughout.
    monkeypatch.setitem(ensemble._SHORTEST_BATCH, False, 2.0)
    assert not confirmed_failures(load(testdata, name), method="batched")


def test_the_rule_catches_a_rate_that_is_one_percent_off(testdata):
    case = load(testdata, "dsmts-001-01")
    case["parameters"]["Mu"] *= 1.01
    assert confirmed_failures(case)


@pytest.mark.parametrize("name", LONG_CASES)
def test_with_fewer_runs_a_long_case_catches_a_tenth_of_that(testdata, name):
    case = load(testdata, name)
    case["parameters"]["Mu"] *= 1.001
    assert confirmed_failures(case, runs=FEWER_RUNS)


def test_no_case_is_left_out(testdata):
    assert sorted(path.stem for path in testdata.glob("dsmts/*.json")) == CASES
