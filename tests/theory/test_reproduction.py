import numpy as np
import pytest
import sympy

from mjplib import Model, catalogue, equilibria, next_generation_matrix, reproduction_number

a, b, beta, gamma, nu, sigma, S = sympy.symbols("a b beta gamma nu sigma S")
SEIR = Model(
    ["S", "E", "I"],
    [
        ("-> S", "nu"),
        ("S ->", "nu*S"),
        ("S -> E", "beta*S*I"),
        ("E -> I", "sigma*E"),
        ("E ->", "nu*E"),
        ("I ->", "(gamma + nu)*I"),
    ],
    {"beta": 3, "gamma": 1, "nu": 0.1, "sigma": 2},
)
LOGISTIC_HOST = Model(
    ["S", "I"],
    [("-> S", "a*S"), ("S ->", "S^2"), ("S -> I", "beta*S*I"), ("I ->", "I")],
    {"a": 2, "beta": 1},
)


def same(first, second):
    return sympy.simplify(first - second) == 0


@pytest.mark.parametrize("infection", ["S -> E", "S+I -> E+I", 2, {"S": -1, "E": 1}])
def test_a_latent_period(infection):
    expected = beta * sigma / ((sigma + nu) * (gamma + nu))
    assert same(reproduction_number(SEIR, ["E", "I"], [infection]), expected)


def test_a_free_density_stays_a_symbol():
    assert reproduction_number(catalogue.sir(), ["I"], [0]) == beta * S / gamma


def test_a_vector_gives_a_root_and_two_strains_a_maximum():
    def pair(first, second):
        rates = [("-> H", first), ("-> V", second), ("H ->", "H"), ("V ->", "V")]
        return reproduction_number(Model(["H", "V"], rates, {"a": 2, "b": 3}), ["H", "V"], [0, 1])

    assert pair("a*V", "b*H").subs({a: 2, b: 8}) == 4
    assert pair("a*H", "b*V") == sympy.Max(a, b)


def test_degree_classes_give_the_reference_threshold():
    shares = [0.5, 0.3, 0.2]
    model, at = (
        catalogue.degree_class_sir(shares),
        dict(zip(["S1", "S2", "S3"], shares, strict=True)),
    )
    r0 = reproduction_number(model, ["I1", "I2", "I3"], range(3), at=at)
    assert 1 / float(r0.subs(model.parameters)) == pytest.approx(0.485714, abs=1e-6)


def test_several_states_without_infection_need_a_choice():
    with pytest.raises(ValueError, match="2 equilibria without infection.*at="):
        reproduction_number(LOGISTIC_HOST, ["I"], ["S -> I"])
    assert reproduction_number(LOGISTIC_HOST, ["I"], ["S -> I"], at={"S": a}) == a * beta


@pytest.mark.parametrize(
    ("infected", "infections", "at", "error", "words"),
    [
        ("I", [2], None, TypeError, "infected must be a list"),
        (["J"], [2], None, ValueError, "unknown species 'J'"),
        (["E", "E"], [2], None, ValueError, "twice"),
        (["E", "I"], [], None, ValueError, "must not be empty"),
        (["E", "I"], ["S -> I"], None, ValueError, "no transition 'S -> I'"),
        (["E", "I"], [9], None, ValueError, "at most 5"),
        (["E", "I"], [0], None, ValueError, "adds no infected"),
        (["E", "I"], [2], {"I": 1}, ValueError, "I cannot be 1"),
        (["E", "I"], [2], {"S": "1"}, TypeError, "density of S"),
        (["S"], [0], None, ValueError, "drift of S is not 0"),
    ],
)
def test_bad_requests_are_named(infected, infections, at, error, words):
    with pytest.raises(error, match=words):
        next_generation_matrix(SEIR, infected, infections, at=at)


def test_a_case_that_never_ends_is_refused():
    with pytest.raises(ValueError, match="for ever"):
        reproduction_number(Model(["S", "I"], [("S -> I", "S*I")]), ["I"], [0])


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


def test_what_sympy_cannot_solve_is_an_error_and_not_a_hang():
    names = [f"X{i}" for i in range(8)]
    rates = [
        (f"-> {x}", f"a + {y}^3*{x}") for x, y in zip(names, names[1:] + names[:1], strict=True)
    ]
    tangle = Model(names, rates + [(f"{x} ->", f"b*{x}^2 + {x}") for x in names], {"a": 1, "b": 2})
    with pytest.raises(ValueError, match="max_seconds = 0.5"):
        equilibria(tangle, max_seconds=0.5)
    with pytest.raises(ValueError, match="switches"):
        equilibria(catalogue.mm1())
    with pytest.raises(ValueError, match="no formula"):
        equilibria(Model(["X"], [("-> X", "cos(X)"), ("X ->", "X")]))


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
    with pytest.warns(UserWarning, match="may have missed"):
        assert feasible_points([("-> X", "a"), ("X ->", "b + sqrt(X)")], {"a": 1, "b": 2}) == []


def test_scales_far_apart():
    assert feasible_points([("X ->", "1e6*X"), ("Y ->", "1e-6*Y")]) == [(0, True)]
    assert feasible_points([("-> X", "1e12 - X"), ("Y ->", "Y + 0.5")]) == []
    slow = SEIR.with_parameters(sigma=1e9, gamma=1e-6, nu=1e-7)
    assert reproduction_number(slow, ["E", "I"], [2]) == reproduction_number(SEIR, ["E", "I"], [2])


def test_a_treatment_with_a_ceiling_and_a_power_of_one():
    rates = [("-> I", "b*I^p"), ("I ->", "gamma*I + min(I, a)")]
    model = Model(["I"], rates, {"a": 0.1, "b": 3, "gamma": 1, "p": 1})
    assert float(reproduction_number(model, ["I"], [0]).subs(model.parameters)) == 1.5


def test_the_root_of_a_cubic_has_a_real_value():
    rates = [("-> A", "a*A + B"), ("-> B", "A + B + C"), ("-> C", "B + 2*C")]
    model = Model(list("ABC"), rates + [(f"{x} ->", x) for x in "ABC"], {"a": 3})
    r0 = reproduction_number(model, list("ABC"), range(3))
    expected = np.linalg.eigvalsh([[3, 1, 0], [1, 1, 1], [0, 1, 2]]).max()
    assert float(r0.subs(model.parameters)) == pytest.approx(expected)
