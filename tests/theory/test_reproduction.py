import numpy as np
import pytest
import sympy

from mjplib import Model, catalogue, next_generation_matrix, reproduction_number
from tests.theory.models import SEIR

a, b, beta, gamma, nu, sigma, S = sympy.symbols("a b beta gamma nu sigma S")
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


def test_rates_far_apart():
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


def groups(contacts, latent=False):
    """SIR or SEIR in groups with these contacts, and with recovery at rate 1/2."""
    first, rates = "E" if latent else "I", []
    for i, row in enumerate(contacts):
        force = " + ".join(f"{c}*I{j}" for j, c in enumerate(row))
        rates.append((f"S{i} -> {first}{i}", f"S{i}*({force})"))
    rates += [(f"I{i} ->", f"gamma*I{i}") for i in range(len(contacts))]
    rates += [(f"E{i} -> I{i}", f"3*E{i}") for i in range(len(contacts)) if latent]
    species = [f"{x}{i}" for x in ("SEI" if latent else "SI") for i in range(len(contacts))]
    return Model(species, rates, {"gamma": 0.5}), species[len(contacts) :], range(len(contacts))


def test_three_groups_give_a_number_and_two_a_formula():
    three = groups([[1, 0.5, 0.2], [0.5, 2, 0.3], [0.2, 0.3, 0.7]])
    r0 = reproduction_number(*three, at={"S0": 0.2, "S1": 0.5, "S2": 0.3})
    assert float(r0) == pytest.approx(2.09654, abs=1e-5)
    with pytest.raises(ValueError, match="S0, S1, S2: give .* at="):
        reproduction_number(*three)
    assert reproduction_number(*groups([[2, 1], [1, 2]]), at={"S0": 1, "S1": 1}).subs(gamma, 3) == 1


@pytest.mark.parametrize("latent", [False, True])
@pytest.mark.parametrize("max_seconds", [20, 1e-6])
def test_ten_age_groups(latent, max_seconds):
    random = np.random.default_rng(0)
    contacts, shares = random.uniform(0, 3, (10, 10)), random.dirichlet(np.ones(10))
    options = {"at": {f"S{i}": s for i, s in enumerate(shares)}, "max_seconds": max_seconds}
    expected = 2 * shares[:, None] * contacts
    matrix = next_generation_matrix(*groups(contacts, latent), **options).subs(gamma, 0.5)
    assert np.array(matrix, dtype=float)[:10, :10] == pytest.approx(expected)
    r0 = reproduction_number(*groups(contacts, latent), **options)
    assert float(r0) == pytest.approx(max(abs(np.linalg.eigvals(expected))))


@pytest.mark.parametrize("guard", ["", "(S+I+R > 0)*", "(I > 0)*"])
def test_nobody_has_recovered_before_the_infection_comes(guard):
    rates = [("S -> I", f"{guard}b*S*I/(S+I+R)"), ("I -> R", "gamma*I")]
    model = Model(list("SIR"), rates, {"b": 2, "gamma": 1})
    assert reproduction_number(model, ["I"], [0], at={"S": 1}) == b / gamma
    assert reproduction_number(model, ["I"], [0], at={"S": 1, "R": 1}) == b / gamma / 2


def test_a_population_that_sustains_itself_needs_no_density():
    rates = [("S -> I", "b*S*I/(S+I+R)"), ("I -> R", "gamma*I"), ("-> S", "nu*(S+I+R)")]
    rates += [(f"{x} ->", f"nu*{x}") for x in "SIR"]
    model = Model(list("SIR"), rates, {"b": 2, "gamma": 1, "nu": 0.1})
    assert reproduction_number(model, ["I"], [0]) == b / (gamma + nu)


def test_a_rate_that_jumps_at_the_first_case_is_refused():
    model = Model(["I"], [("-> I", "2*I"), ("I ->", "I + (I > 0)")])
    with pytest.raises(ValueError, match="no derivative"):
        reproduction_number(model, ["I"], [0])
