"""The equilibria of the fluid limit and their stability, in SymPy."""

from collections.abc import Sequence
from dataclasses import dataclass

import mpmath
import sympy

from mjplib.model.definition import Model
from mjplib.model.expression import comparisons
from mjplib.model.states import Start, require_model, start_densities
from mjplib.theory.deadline import deadline
from mjplib.theory.zeros import DIGITS, NEGLIGIBLE, Point, zeros

MAX_SECONDS = 20.0


@dataclass(frozen=True, kw_only=True)
class Equilibrium:
    """A zero of the drift.

    Attributes
    ----------
    state : dict
        Each species' density, as a formula in the parameters. In a family of equilibria, such as
        SIR's, some species stand for themselves.
    jacobian : sympy.Matrix
        The Jacobian there. If the jumps conserve a total, it acts only on the directions in which
        they can move, so it has fewer rows than there are species.
    feasible : bool or None
        Whether no density is negative or complex, at the model's parameters. None for a family.
    stable : bool or None
        At the model's parameters: True if every eigenvalue has a negative real part, False if one
        has a positive real part, and None if the linearisation does not decide.
    """

    state: dict[str, sympy.Expr]
    jacobian: sympy.ImmutableMatrix
    feasible: bool | None
    stable: bool | None

    @property
    def eigenvalues(self) -> list[sympy.Expr]:
        """The eigenvalues of the Jacobian, as formulas, each as often as it occurs."""
        with deadline(MAX_SECONDS, "the eigenvalues"):
            return eigenvalues(self.jacobian)


def equilibria(
    model: Model, start: Start | None = None, *, max_seconds: float = MAX_SECONDS
) -> list[Equilibrium]:
    """Solve :math:`F(x) = 0` for general parameters, and judge stability at the model's own.

    If the drift is a ratio of polynomials, no isolated equilibrium is missed. Those that need more
    than square roots come as numbers, for the model's parameters. With any other drift, a warning
    says that the list may be incomplete.

    Parameters
    ----------
    start : dict or list, optional
        Densities that fix whatever totals the jumps conserve, such as S + I in SIS. Without them,
        such a model has families of equilibria.
    max_seconds : float
        SymPy is stopped after this long.

    Examples
    --------
    >>> from mjplib import catalogue
    >>> [(point.state["I"], point.stable) for point in equilibria(catalogue.sis(), [1, 0])]
    [(0, False), ((beta - gamma - nu)/beta, True)]
    """
    require_model(model)
    totals = conserved_totals(model, start)
    species, values = species_symbols(model), parameter_values(model)
    found = []
    with deadline(max_seconds, "the equilibria"):
        directions = sympy.Matrix(model.jumps).rref()[0]
        directions = directions[: directions.rank(), :].T
        jacobian = directions.pinv() * model.jacobian * directions
        for point in solve(model, [*model.drift, *totals], species):
            state = sympy.Matrix([point[symbol] for symbol in species])
            there = sympy.ImmutableMatrix(jacobian.subs(point))
            if numeric := state.has(sympy.Float):
                there = there.subs(values).evalf(DIGITS)
            else:
                there = there.applyfunc(sympy.factor)
            found.append(
                Equilibrium(
                    state=dict(
                        zip(model.species, state.evalf() if numeric else state, strict=True)
                    ),
                    jacobian=there,
                    feasible=is_feasible(state.subs(values)),
                    stable=_is_stable(there.subs(values)),
                )
            )
    return sorted(found, key=lambda each: sympy.count_ops(list(each.state.values())))


def species_symbols(model: Model) -> list[sympy.Symbol]:
    return [model.symbols[name] for name in model.species]


def parameter_values(model: Model) -> Point:
    return {model.symbols[name]: exact(value) for name, value in model.parameters.items()}


def exact(value: float) -> sympy.Rational:
    """A number as the decimal that was typed, so that 0.1 + 0.9 is 1."""
    return sympy.Rational(f"{value:.15g}")


def conserved_totals(model: Model, start: Start | None) -> list[sympy.Expr]:
    """Expressions that vanish on every state which has the same conserved totals as the start."""
    if start is None:
        return []
    densities = start_densities(model, start)
    shift = sympy.Matrix(species_symbols(model)) - sympy.Matrix(list(map(exact, densities)))
    return [weights.dot(shift) for weights in sympy.Matrix(model.jumps).nullspace()]


def solve(
    model: Model, equations: Sequence[sympy.Expr], unknowns: Sequence[sympy.Symbol]
) -> list[Point]:
    """Every solution, with a value for each unknown. One that is left free stands for itself."""
    for transition in model.transitions:
        if comparisons(transition.tree):
            raise ValueError(f"transition {transition} switches, so the drift has no derivative")
    return zeros(equations, unknowns, parameter_values(model))


def eigenvalues(matrix: sympy.Matrix) -> list[sympy.Expr]:
    try:
        return [sympy.factor(value) for value in matrix.eigenvals(multiple=True)]
    except sympy.matrices.exceptions.MatrixError:
        raise ValueError("SymPy finds no formula for the eigenvalues of this model") from None


def is_feasible(state: sympy.Matrix) -> bool | None:
    if state.free_symbols:
        return None
    parts = [entry.as_real_imag() for entry in state.evalf(DIGITS)]
    return all(x.is_finite and x >= -NEGLIGIBLE and abs(y) <= NEGLIGIBLE for x, y in parts)


def _is_stable(jacobian: sympy.Matrix) -> bool | None:
    numbers = jacobian.evalf(DIGITS)
    if jacobian.free_symbols or not all(entry.is_finite for entry in numbers):
        return None
    # In floating point, a slow rate would be lost beside a fast one.
    with mpmath.workdps(DIGITS):
        roots = mpmath.eig(mpmath.matrix(numbers.tolist()))[0]
        growth = max(root.real for root in roots)
    return None if abs(growth) <= NEGLIGIBLE * max(map(abs, numbers)) else bool(growth < 0)
