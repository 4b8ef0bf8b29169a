"""The basic reproduction number, by the next-generation matrix, in SymPy."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import sympy

from mjplib.model.definition import Model
from mjplib.model.inputs import real_number, whole_number
from mjplib.model.parser import quote
from mjplib.model.states import require_model
from mjplib.model.symbolic import real_jacobian
from mjplib.model.transition import parse_transition
from mjplib.theory import equilibria
from mjplib.theory.deadline import deadline
from mjplib.theory.equilibria import MAX_SECONDS
from mjplib.theory.zeros import Point


def next_generation_matrix(
    model: Model,
    infected: Iterable[str],
    infections: Iterable[str | int],
    *,
    at: Mapping[str, Any] | None = None,
    max_seconds: float = MAX_SECONDS,
) -> sympy.ImmutableMatrix:
    """The mean number of new cases of each kind (row) that one case of each kind (column) causes.

    Parameters
    ----------
    infected : list of str
        The species that carry the infection, latent ones included.
    infections : list
        The transitions that make a *new* case, each by its position or by its jump, as in
        ``"S -> E"``. Passing from one infected species to another is not among them.
    at : dict, optional
        Densities of the other species before the infection comes, as numbers or SymPy formulas.
        The rest are solved for. One that the equations leave free, such as S in SIR, stays in the
        result as a symbol.
    max_seconds : float
        SymPy is stopped after this long.
    """
    require_model(model)
    rows = [model.index(name) for name in _listed(infected, "infected")]
    if len(set(rows)) < len(rows):
        raise ValueError(f"infected names a species twice: {quote(infected)}")
    fresh = {j for each in _listed(infections, "infections") for j in _positions(model, each, rows)}
    cases = [equilibria.species_symbols(model)[i] for i in rows]
    gains = model.jumps[:, rows].clip(0) * np.isin(range(len(model.jumps)), list(fresh))[:, None]
    with deadline(max_seconds, "the next-generation matrix"):
        point = _disease_free(model, cases, at)
        new = _at(
            model, real_jacobian(sympy.ImmutableMatrix(gains).T * model.rates, tuple(cases)), point
        )
        moves = (new - _at(model, model.jacobian[rows, rows], point)).applyfunc(sympy.cancel)
        if new.has(sympy.nan, sympy.zoo) or moves.has(sympy.nan, sympy.zoo):
            raise ValueError("the rates have no derivative in the state without infection")
        # Cases leave for sure just when these minors are positive. The test is exact.
        numbers = _particular(model, moves)
        if not all(numbers[:k, :k].det().is_positive for k in range(1, len(rows) + 1)):
            raise ValueError(
                "a case would stay infected for ever, or multiply: the model lacks a recovery, "
                "or a transition is missing from infections"
            )
        return sympy.ImmutableMatrix((new * moves.inv()).applyfunc(sympy.factor))


def reproduction_number(
    model: Model,
    infected: Iterable[str],
    infections: Iterable[str | int],
    *,
    at: Mapping[str, Any] | None = None,
    max_seconds: float = MAX_SECONDS,
) -> sympy.Expr:
    """:math:`R_0`, the largest eigenvalue of `next_generation_matrix`, as a formula.

    For its value, write ``float(r0.subs(model.parameters))``.

    Examples
    --------
    >>> from mjplib import catalogue
    >>> reproduction_number(catalogue.sir_with_births(), ["I"], ["S -> I"])
    beta/(gamma + nu)
    >>> reproduction_number(catalogue.sir(), ["I"], ["S -> I"], at={"S": 1})
    beta/gamma
    """
    matrix = next_generation_matrix(model, infected, infections, at=at, max_seconds=max_seconds)
    with deadline(max_seconds, "the largest eigenvalue"):
        # Strains that do not infect each other have a number each, and either may be the larger.
        blocks = [matrix[part, part] for part in matrix.strongly_connected_components()]
        radii = [_radius(model, block) for block in blocks if not block.is_zero_matrix]
        return sympy.Max(*radii) if radii else sympy.Integer(0)


def _radius(model: Model, block: sympy.Matrix) -> sympy.Expr:
    # The rank is tested at an irregular point, where nothing cancels by accident.
    symbols = sorted(block.free_symbols, key=str)
    generic = {x: sympy.Rational(sympy.prime(k + 30), 101) for k, x in enumerate(symbols)}
    if np.linalg.matrix_rank(np.array(block.subs(generic).evalf(), dtype=complex)) == 1:
        return sympy.factor(block.trace())
    roots = equilibria.eigenvalues(block)
    numbers = np.array(_particular(model, sympy.Matrix(roots)).evalf(), dtype=complex)
    largest = roots[int(numbers.real.argmax())]
    # The formula for a real root of a cubic passes through complex numbers.
    deep = any(power.exp.is_Rational and power.exp.q > 2 for power in largest.atoms(sympy.Pow))
    return sympy.re(largest, evaluate=False) if deep else largest


def _at(model: Model, matrix: sympy.Matrix, point: Point) -> sympy.Matrix:
    """A matrix at a point, with the model's parameters settling such terms as min(0, c) and 0^p."""
    matrix, values = matrix.subs(point), equilibria.parameter_values(model)
    open_terms = matrix.atoms(sympy.Heaviside, sympy.sign)
    open_terms |= {power for power in matrix.atoms(sympy.Pow) if power.base == 0}
    settled = {term: term.subs(values) for term in open_terms}
    for term in matrix.atoms(sympy.Min, sympy.Max):
        equal = [each for each in term.args if each.subs(values) == term.subs(values)]
        settled[term] = equal[0] if equal else term
    return matrix.xreplace(settled)


def _particular(model: Model, matrix: sympy.Matrix) -> sympy.Matrix:
    """At the model's parameters, and with 1 for any density that is free."""
    matrix = matrix.subs(equilibria.parameter_values(model))
    return matrix.subs(dict.fromkeys(matrix.free_symbols, 1))


def _disease_free(model: Model, cases: list[sympy.Symbol], at: Mapping[str, Any] | None) -> Point:
    if not isinstance(at, Mapping | None):
        raise TypeError(f"at must map species to densities, not be {quote(at)}")
    species = equilibria.species_symbols(model)
    known: Point = dict.fromkeys(cases, sympy.Integer(0))
    for name, value in (at or {}).items():
        if not isinstance(value, sympy.Expr):
            value = equilibria.exact(real_number(value, f"the density of {name}"))
        if value.is_negative or known.setdefault(species[model.index(name)], value) != value:
            raise ValueError(f"{name} cannot be {value} in a state without infection")
    drift = dict(zip(species, _at(model, model.drift, known), strict=True))
    if sources := [str(x) for x in cases if sympy.simplify(drift[x]) != 0]:
        raise ValueError(f"the drift of {', '.join(sources)} is not 0 when nobody is infected")
    unknowns = [x for x in species if x not in known]
    points = [
        point
        for point in equilibria.solve(model, [drift[x] for x in unknowns], unknowns)
        if equilibria.is_feasible(
            sympy.Matrix([0, *point.values()]).subs(equilibria.parameter_values(model))
        )
        is not False
    ]
    if len(points) != 1:
        raise ValueError(
            f"the model has {len(points)} equilibria without infection, {quote(points)}: "
            "give the state that you mean with at="
        )
    return known | points[0]


def _listed(items: Iterable[Any], name: str) -> list[Any]:
    if isinstance(items, str | int | Mapping) or not isinstance(items, Iterable):
        raise TypeError(f"{name} must be a list, such as [{quote(items)}]")
    if not (listed := list(items)):
        raise ValueError(f"{name} must not be empty")
    return listed


def _positions(model: Model, infection: Any, rows: list[int]) -> list[int]:
    """The transitions that a position or a jump names."""
    if isinstance(infection, str | Mapping):
        jump = parse_transition((infection, "1"), model.species, []).jump
        found = [j for j, each in enumerate(model.transitions) if each.jump == jump]
    else:
        found = [whole_number(infection, "a transition's position", 0, len(model.jumps) - 1)]
    if not found:
        raise ValueError(f"the model has no transition {quote(infection)}")
    if model.jumps[found[0], rows].max() <= 0:
        raise ValueError(f"transition {model.transitions[found[0]]} adds no infected individual")
    return found
