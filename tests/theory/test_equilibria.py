import itertools
import time

import numpy as np
import pytest
import sympy
from scipy.optimize import brentq

from mjplib import Model, catalogue, equilibria
from mjplib.theory import zeros
from tests.theory.models import SEIR

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
beta, gamma, nu, S, X = sympy.symbols("beta gamma nu S X")


def same(first, second):
    return sympy.simplify(first - second) == 0


def balance(parameters=None, **flows):
    """A model in which each species has one gain and one loss."""
    gains = [(f"-> {x}", gain) for x, (gain, _) in flows.items()]
    losses = [(f"{x} ->", loss) for x, (_, loss) in flows.items()]
    return Model(list(flows), gains + losses, parameters)


def numbers(model, point):
    return [float(value.subs(model.parameters)) for value in point.state.values()]


def assert_found(model, points, expected, rel=1e-4):
    found = sorted((numbers(model, p), p.stable) for p in points if p.feasible)
    assert [stable for _, stable in found] == [stable for _, stable in expected]
    for (state, _), (right, _) in zip(found, expected, strict=True):
        assert state[: len(right)] == pytest.approx(right, rel=rel, abs=1e-30)


def searched(*arguments, **options):
    with pytest.warns(UserWarning, match="may have missed"):
        points = equilibria(*arguments, **options)
    assert points.complete is False
    return points


@pytest.mark.parametrize(
    ("rate", "expected"),
    [(0.5, [(True, False), (True, True)]), (0.2, [(True, True), (False, False)])],
)
def test_sis_exchanges_its_stability(rate, expected):
    points = equilibria(catalogue.sis().with_parameters(beta=rate), [0.8, 0.2])
    assert [(point.feasible, point.stable) for point in points] == expected
    assert same(points[0].eigenvalues[0], beta - gamma - nu)


def test_the_reference_equilibrium_of_predators_and_prey():
    model = catalogue.crowded_predator_prey()
    (stable,) = (point for point in equilibria(model) if point.stable and point.feasible)
    state = [float(value.subs(model.parameters)) for value in stable.state.values()]
    assert state == pytest.approx([1.2, 0.4])


def test_a_centre_and_a_family_are_undecided():
    assert [point.stable for point in equilibria(catalogue.predator_prey())] == [False, None]
    (family,) = equilibria(catalogue.sir())
    assert (family.state, family.feasible, family.stable) == ({"S": S, "I": 0}, None, None)


def test_seir_has_an_endemic_state_that_is_a_zero_of_the_drift():
    free, endemic = equilibria(SEIR)
    state = [float(value.subs(SEIR.parameters)) for value in endemic.state.values()]
    assert (free.stable, endemic.stable) == (False, True)
    assert np.allclose(SEIR.drift_at(state), 0)


def feasible_points(transitions, parameters=None):
    model = Model(sorted({jump.strip("-> ") for jump, _ in transitions}), transitions, parameters)
    points = [point for point in equilibria(model) if point.feasible]
    states = [[float(x.subs(model.parameters)) for x in point.state.values()] for point in points]
    assert not states or np.allclose(model.drift_at(states), 0)
    return sorted(zip([round(x[0], 3) for x in states], [p.stable for p in points], strict=True))


def test_equilibria_with_no_formula_come_as_numbers():
    assert feasible_points([("-> X", "a/(1+X^4)"), ("X ->", "X")], {"a": 3}) == [(1.133, True)]
    toggle = [("-> X", "a/(1+Y^2)"), ("X ->", "X"), ("-> Y", "b/(1+X^2)"), ("Y ->", "Y")]
    assert [stable for _, stable in feasible_points(toggle, {"a": 4, "b": 5})] == [
        True,
        False,
        True,
    ]
    power = feasible_points([("-> X", "a*X"), ("X ->", "X^h")], {"a": 2, "h": 2})
    assert power == [(0, False), (2, True)]


def test_no_equilibrium_is_invented():
    assert equilibria(Model(["X", "Y"], [("-> X", "a"), ("Y ->", "Y")], {"a": 1})) == []
    assert feasible_points([("-> X", "a"), ("X ->", "b + sqrt(X)")], {"a": 1, "b": 2}) == []


def test_scales_far_apart():
    assert feasible_points([("X ->", "1e6*X"), ("Y ->", "1e-6*Y")]) == [(0, True)]
    assert feasible_points([("-> X", "1e12 - X"), ("Y ->", "Y + 0.5")]) == []


def repressilator(h):
    return balance(
        {"a": 10, "h": h}, X=("a/(1+Z^h)", "X"), Y=("a/(1+X^h)", "Y"), Z=("a/(1+Y^h)", "Z")
    )


TOGGLE = balance(u=("156.25/(1 + v^2.5)", "u"), v=("15.6/(1 + u)", "v"))
CLASSICS = {
    "toggle switch": (TOGGLE, [([0.33242], True), ([1.3165], False), ([155.76], True)]),
    "calm repressilator": (repressilator(2), [([2, 2, 2], True)]),
    "repressilator": (repressilator(4), [([brentq(lambda x: x + x**5 - 10, 0, 9)] * 3, False)]),
    "Brusselator": (
        balance({"a": 2, "b": 6}, X=("a + X^2*Y", "(b + 1)*X"), Y=("b*X", "X^2*Y")),
        [([2, 3], False)],
    ),
    "Schlögl": (
        balance(X=("0.015*X*(X-1) + 200", "1e-4/6*X*(X-1)*(X-2) + 3.5*X")),
        [([84.790], True), ([248.35], False), ([569.86], True)],
    ),
    "spruce budworm": (
        balance({"r": 0.5, "K": 10}, X=("r*X", "r*X^2/K + X^2/(1 + X^2)")),
        [([0], False), ([4 - 11**0.5], True), ([2], False), ([4 + 11**0.5], True)],
    ),
    "Ross–Macdonald": (
        balance({"r": 1, "g": 1}, x=("3*y*(1 - x)", "r*x"), y=("2*x*(1 - y)", "g*y")),
        [([0, 0], False), ([5 / 8, 5 / 9], True)],
    ),
    "Rosenzweig–MacArthur": (
        balance({"K": 4}, X=("X", "X^2/K + X*Y/(1 + X)"), Y=("X*Y/(1 + X)", "Y/2")),
        [([0, 0], False), ([1, 1.5], False), ([4, 0], False)],
    ),
    "predators that share their prey, and may die out with them": (
        balance(X=("X", "X^2 + X*Y/(X + Y)/2"), Y=("X*Y/(X + Y)", "Y/2")),
        [([0, 0], None), ([0.75, 0.75], True), ([1, 0], False)],
    ),
}


@pytest.mark.parametrize("name", CLASSICS)
def test_algebra_finds_every_equilibrium_of_a_classic(name):
    model, expected = CLASSICS[name]
    points = equilibria(model)
    assert points.complete is True
    assert_found(model, points, expected)


@pytest.mark.parametrize("name", CLASSICS)
def test_the_search_alone_finds_the_same_but_claims_less(name):
    model, expected = CLASSICS[name]
    assert_found(model, searched(model, max_seconds=1e-6), expected)


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        (("cos(X)", "X"), [([0.739085], True)]),
        (("X*log(5/X)", "0"), [([0], None), ([5], True)]),
        (("8*X*exp(-2*X)", "X"), [([0], False), ([np.log(8) / 2], True)]),
        (("1 + tanh(3*(X - 1))", "X"), [([0.0050985], True), ([1], False), ([1.9949], True)]),
        (("1", "tanh(X)"), []),
        (("10/(1 + X^2.37)", "5*X"), [([1], True)]),
    ],
)
def test_a_drift_that_is_beyond_algebra(flows, expected):
    model = balance(X=flows)
    assert_found(model, searched(model, max_seconds=4), expected)


def test_a_degree_too_high_for_algebra_goes_straight_to_the_search():
    # The unstable zero at 1 lies on so narrow a step that the search may miss it, and warns.
    model = balance(X=("0.2 + 1.6*X^1000/(1 + X^1000)", "X"))
    stable = [point for point in searched(model) if point.stable]
    assert_found(model, stable, [([0.2], True), ([1.8], True)])


def test_a_tangle_of_eight_species_gives_numbers():
    flows = {f"X{i}": (f"1 + X{(i + 1) % 8}^3*X{i}", f"2*X{i}^2 + X{i}") for i in range(8)}
    low, high = sorted(x.real for x in np.roots([1, 0, -2, -1, 1]) if x.real > 0)
    model = balance(**flows)
    assert_found(model, searched(model), [([low] * 8, True), ([high] * 8, False)], rel=1e-10)


def test_ten_age_groups():
    contacts = np.random.default_rng(1).uniform(0.1, 2, (10, 10)).round(2)
    forces = [" + ".join(f"{c}*I{j}" for j, c in enumerate(row)) for row in contacts]
    rates = [(f"S{i} -> I{i}", f"S{i}*({force})") for i, force in enumerate(forces)]
    rates += [(f"I{i} -> S{i}", f"I{i}/2") for i in range(10)]
    model = Model([f"{x}{i}" for x in "IS" for i in range(10)], rates)
    cases = np.full(10, 0.1)
    for _ in range(200):
        cases = 0.1 * (contacts @ cases) / (contacts @ cases + 0.5)
    points = searched(model, [0] * 10 + [0.1] * 10)
    assert_found(model, points, [([0] * 10, False), (cases, True)], rel=1e-10)
    assert all(max(map(sympy.re, p.eigenvalues)) < 0 for p in points if p.stable)
    assert [point.dimension for point in searched(model)] == [10, 10]


def test_the_clock_has_no_say(monkeypatch):
    expected = equilibria(SEIR)
    for clock in ("monotonic", "perf_counter", "process_time", "time"):
        monkeypatch.setattr(time, clock, itertools.count(step=1000.0).__next__)
    points = equilibria(SEIR)
    monkeypatch.undo()
    assert points == expected and points.complete


def test_eigenvalues_with_no_formula_come_as_numbers():
    (point,) = (each for each in equilibria(repressilator(2)) if each.feasible)
    expected = -1 - 1.6 * np.exp(2j * np.pi * np.arange(3) / 3)
    assert np.poly(np.array(point.eigenvalues, dtype=complex)) == pytest.approx(np.poly(expected))


@pytest.mark.parametrize("births", ["0.1", "nu"])
def test_births_that_equal_deaths_conserve_a_total(births):
    rates = [("S -> I", "b*S*I/(S+I+R)"), ("I -> R", "g*I"), ("-> S", f"{births}*(S+I+R)")]
    rates += [(f"{x} ->", f"0.1*{x}") for x in "SIR"]
    model = Model(list("SIR"), rates, {"b": 2, "g": 1, "nu": 0.1})
    points = equilibria(model, [0.9, 0.1, 0])
    assert_found(model, points, [([0.55, 0.45 / 11, 4.5 / 11], True), ([1, 0, 0], False)])
    assert points[1].state["S"].subs({"b": 4, "g": 1}) == sympy.Rational(11, 40)
    assert [(line.dimension, line.stable) for line in equilibria(model)] == [(1, False), (1, True)]


def test_an_enzyme_turns_all_its_substrate_into_product():
    rates = [("E + S -> C", "E*S"), ("C -> E + S", "2*C"), ("C -> E + P", "3*C")]
    model = Model(list("ESCP"), rates)
    assert_found(model, equilibria(model, [1, 5, 0, 0]), [([1, 0, 0, 5], True)])


def test_selection_fixes_an_allele_and_neutrality_keeps_any_share():
    rates = [("B -> A", "(1 + s)*A*B/((1 + s)*A + B)"), ("A -> B", "A*B/((1 + s)*A + B)")]
    moran = Model(["A", "B"], rates, {"s": 0.1})
    assert_found(moran, equilibria(moran, [0.3, 0.7]), [([0, 1], False), ([1, 0], True)])
    neutral = moran.with_parameters(s=0)
    assert_found(neutral, equilibria(neutral, [0.3, 0.7]), [([0.3, 0.7], None)])


def test_equal_competitors_have_a_line_of_equilibria():
    model = balance({"a": 1, "b": 1}, X=("X", "X*(X + a*Y)"), Y=("Y", "Y*(Y + b*X)"))
    origin, line = equilibria(model)
    assert (origin.dimension, line.dimension, line.stable) == (0, 1, None)
    assert sum(line.state.values()).subs(model.parameters) == 1
    assert [p.stable for p in equilibria(model.with_parameters(a=2, b=2))] == [
        False,
        True,
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ({"X": ("0.8", "(X > 0)")}, [([0], True)]),
        ({"X": ("1.2", "(X > 0)")}, []),
        ({"X": ("2*(X < 5)", "(X > 0)")}, [([5], True)]),
        ({"X": ("1.5", "min(X, 2)")}, [([1.5], True)]),
        ({"X": ("2", "min(X, 2) + max(X - 2, 0)/2")}, [([2], True)]),
        ({"X": ("abs(X - 1)", "0")}, [([1], None)]),
        ({"X": ("2*(X >= 1)", "X")}, [([0], True), ([1], False), ([2], True)]),
        ({"X": ("0.3", "(X > 0)"), "Y": ("0.6", "(X == 0)*(Y > 0)")}, [([0, 0], True)]),
        ({"X": ("0.3", "(X > 0)"), "Y": ("0.8", "(X == 0)*(Y > 0)")}, []),
        ({"X": ("3*(X <= Y)", "X"), "Y": ("3*(X > Y)", "Y")}, [([1.5, 1.5], True)]),
    ],
)
def test_queues_and_other_switches(flows, expected):
    model = balance(**flows)
    points = equilibria(model)
    assert points.complete and len(points) == len(expected)
    assert_found(model, points, expected)


def test_a_critical_queue_rests_wherever_its_servers_are_busy():
    (line,) = equilibria(balance(X=("2", "min(X, 2)")))
    assert line.state == {"X": X}
    assert line.where.as_set() == sympy.Interval(2, sympy.oo)


def test_a_shared_server_may_rest_where_the_drift_is_not_zero_so_nothing_is_claimed():
    assert searched(balance(X=("0.3", "X/(X + Y)"), Y=("0.4", "Y/(X + Y)"))) == []
    rates = [("-> S", "1"), ("S ->", "S"), ("S -> I", "3*S/(S + I)"), ("I ->", "I")]
    assert equilibria(Model(["S", "I"], rates)).complete


def test_too_many_switches_are_refused():
    with pytest.raises(ValueError, match="729 pieces"):
        equilibria(balance(**{f"X{i}": ("1", f"2*(X{i} > 0)") for i in range(6)}))


@pytest.mark.parametrize("seed", range(6))
def test_algebra_and_the_search_agree_on_random_reactions(seed, monkeypatch):
    random = np.random.default_rng(seed)
    monomials = ["1", "X", "Y", "X*Y", "X^2", "Y^2", "X^2*Y"]

    def rate(factor):
        chosen = random.choice(monomials, 2, replace=False)
        return f"{factor}*(" + " + ".join(f"{random.integers(1, 30)}*{m}" for m in chosen) + ")"

    model = balance(**{x: (rate(random.choice(["1", x])), rate(x)) for x in "XY"})
    exact = equilibria(model)
    monkeypatch.setattr(zeros, "MAX_NONLINEAR", -1)
    expected = sorted((numbers(model, p), p.stable) for p in exact if p.feasible)
    assert exact.complete
    assert_found(model, searched(model), expected, rel=1e-9)
