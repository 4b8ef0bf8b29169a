"""Turn rate trees into SymPy, differentiate them, and typeset them."""

import math
import re
from collections.abc import Iterable, Sequence

import sympy
from sympy.printing.latex import greek_letters_set

from mjplib.model.expression import COMPARISONS, Expression, Name, Number

_MAX_DIGITS = 4000
_OPERATIONS = {
    "+": sympy.Add,
    "*": sympy.Mul,
    "negative": lambda x: -x,
    "reciprocal": lambda x: 1 / x,
    "abs": sympy.Abs,
    "cos": sympy.cos,
    "log": sympy.log,
    "log10": lambda x: sympy.log(x, 10),
    "log2": lambda x: sympy.log(x, 2),
    "max": sympy.Max,
    "min": sympy.Min,
    "sin": sympy.sin,
    "sqrt": sympy.sqrt,
    "tanh": sympy.tanh,
}


def to_sympy(tree: Expression) -> sympy.Expr:
    """The tree in SymPy. Names become plain symbols, and short decimals exact fractions."""
    if isinstance(tree, Name):
        return sympy.Symbol(tree.name)
    if isinstance(tree, Number):
        exact = sympy.Rational(repr(tree.value))
        return exact if max(exact.p, exact.q) <= 10**9 else sympy.Float(tree.value)
    operands = [to_sympy(operand) for operand in tree.operands]
    if tree.operator in COMPARISONS:
        return sympy.Piecewise((1, sympy.Rel(*operands, tree.operator)), (0, True))
    if tree.operator == "^":
        return operands[0] ** _affordable(operands[1], operands[0])
    if tree.operator == "exp":  # SymPy rewrites exp(c log b) as the power b^c
        terms = sympy.Add.make_args(operands[0])
        return sympy.exp(sum(_affordable(t, t) if t.has(sympy.log) else t for t in terms))
    return _OPERATIONS[tree.operator](*operands)


def _affordable(exponent: sympy.Expr, base: sympy.Expr) -> sympy.Expr:
    """The exponent, in floating point if the exact power could have thousands of digits."""
    digits = max((math.log10(abs(r.p) * r.q + 1) for r in base.atoms(sympy.Rational)), default=0)
    costly = {r for r in exponent.atoms(sympy.Rational) if abs(r.p) > _MAX_DIGITS / (digits + 1e-9)}
    return exponent.xreplace({r: sympy.Float(r) for r in costly})


def real_jacobian(vector: sympy.Matrix, variables: Sequence[sympy.Symbol]) -> sympy.Matrix:
    """The Jacobian, with every symbol taken as real so that ``abs`` has a derivative."""
    real = {s: sympy.Dummy(real=True) for s in {*vector.free_symbols, *variables}}
    jacobian = vector.xreplace(real).jacobian([real[variable] for variable in variables])
    return jacobian.xreplace({dummy: symbol for symbol, dummy in real.items()})


def latex_names(names: Iterable[str]) -> dict[sympy.Symbol, str]:
    """How each name is typeset. Left alone, SymPy would read "local" as a calligraphic "lo"."""
    return {sympy.Symbol(name): _latex_name(name) for name in names}


def _latex_name(name: str) -> str:
    parts = re.fullmatch(r"([^_0-9]+)(?:_?([0-9]+)|_([^_]+))?", name)
    if not parts:
        return r"\mathrm{" + name.replace("_", r"\_") + "}"
    stem, subscript = parts[1], parts[2] or parts[3]
    if stem.lower() in greek_letters_set and stem[1:].islower():
        stem = sympy.latex(sympy.Symbol(stem))
    elif len(stem) > 1:
        stem = rf"\mathrm{{{stem}}}"
    return f"{stem}_{{{parts[2] or _latex_name(subscript)}}}" if subscript else stem
