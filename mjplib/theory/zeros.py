"""Solve a system of equations: by formulas if there are simple ones, and otherwise in numbers.

SymPy's `solve` alone may leave out roots that have no formula, and may offer false ones.
"""

import warnings
from collections.abc import Sequence

import mpmath
import sympy
from sympy.polys.orderings import ProductOrder, grevlex, lex

Point = dict[sympy.Symbol, sympy.Expr]
DIGITS = 60
NEGLIGIBLE = sympy.Float("1e-25")
# In this order, the last variable stays out of the other equations, which keeps them short.
_LAST_FIRST = ProductOrder((lex, lambda powers: powers[-1:]), (grevlex, lambda powers: powers[:-1]))


def zeros(
    equations: Sequence[sympy.Expr], unknowns: Sequence[sympy.Symbol], values: Point
) -> list[Point]:
    """The solutions that hold at these parameter values. A free unknown stands for itself."""
    equations = [each for each in map(sympy.factor, equations) if each != 0]
    if not equations:
        return [{x: x for x in unknowns}]
    particular = [each.subs(values) for each in equations]
    rational = all(each.is_rational_function(*unknowns) for each in particular)
    numbers, simple = _all_roots(particular, unknowns) if rational and unknowns else (None, True)
    try:
        solutions = sympy.solve(equations, list(unknowns), dict=True) if simple and unknowns else []
    except NotImplementedError:
        if numbers is None:
            raise ValueError("SymPy finds no formula for the equilibria of this model") from None
        solutions = []
    points = [{x: sympy.factor(each.get(x, x)) for x in unknowns} for each in solutions]
    points = [point for point in points if _solves(point, particular, values)]
    if not rational:
        message = "the drift is not a ratio of polynomials, so SymPy may have missed an equilibrium"
        warnings.warn(message, stacklevel=4)
    known = [[point[x].subs(values).evalf(DIGITS) for x in unknowns] for point in points]
    for root in numbers or []:
        if not any(all(map(_close, root, each)) for each in known):
            points.append(dict(zip(unknowns, root, strict=True)))
    return points


def _close(first: sympy.Expr, second: sympy.Expr) -> bool:
    gap = abs((first - second).evalf(DIGITS))
    return bool(gap.is_comparable and gap <= NEGLIGIBLE * (1 + abs(first)))


def _solves(point: Point, equations: list[sympy.Expr], values: Point) -> bool:
    there = {x: formula.subs(values) for x, formula in point.items()}
    # A family is tested at one irregular member.
    member = {x: sympy.Rational(sympy.prime(k + 10), 97) for k, x in enumerate(point)}
    residuals = [each.subs(there, simultaneous=True).subs(member) for each in equations]
    return all(_close(sympy.Integer(0), each) for each in residuals)


def _all_roots(
    equations: list[sympy.Expr], unknowns: Sequence[sympy.Symbol]
) -> tuple[list[list[sympy.Expr]] | None, bool]:
    """Every complex root of rational equations, and whether square roots are enough to write them.

    A Gröbner basis gives each unknown as a polynomial in one mixture t of them all, and one
    polynomial for t. The roots are None if there are infinitely many.
    """
    t, inverse = sympy.Dummy(), sympy.Dummy()
    tops, bottoms = zip(*(sympy.fraction(sympy.together(each)) for each in equations), strict=True)
    mixture = sum(sympy.prime(k + 20) ** 2 * x for k, x in enumerate(unknowns))
    order = inverse, *unknowns, t
    system = [*tops, inverse * sympy.Mul(*set(bottoms)) - 1, t - mixture]
    basis = sympy.groebner(system, *order, order=_LAST_FIRST, field=True)
    if basis.exprs == [1]:
        return [], True
    if not basis.is_zero_dimensional or not basis.domain.is_QQ:
        return None, True
    basis = basis.fglm("lex")
    single = sympy.Poly(basis.exprs[-1], t).sqf_part()
    if single.degree() < sympy.degree(basis.exprs[-1], t):  # a root is repeated
        basis = sympy.groebner([*basis.exprs, single.as_expr()], *order, order="lex", field=True)
    formulas = [basis.reduce(x)[1] for x in unknowns]
    if any(each.free_symbols - {t} for each in formulas):
        return None, True
    factors = [factor for factor, _ in single.factor_list()[1]]
    with mpmath.workdps(2 * DIGITS):
        roots = [
            root
            for factor in factors
            for root in mpmath.polyroots(_coefficients(factor, t), maxsteps=2000, extraprec=400)
        ]
        tables = [_coefficients(each, t) for each in formulas]
        points = [[mpmath.chop(mpmath.polyval(c, root), 1e-70) for c in tables] for root in roots]
        numbers = [[sympy.sympify(x).evalf(DIGITS) for x in point] for point in points]
    return numbers, all(factor.degree() <= 2 for factor in factors)


def _coefficients(polynomial: sympy.Expr, t: sympy.Symbol) -> list[mpmath.mpf]:
    return [mpmath.mpf(c.p) / c.q for c in sympy.Poly(polynomial, t).all_coeffs()]
