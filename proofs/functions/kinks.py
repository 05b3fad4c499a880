"""Steps, floors, absolute values and extrema at constants.

SymPy decides these in floating point, and takes a constant within about 10^-100 of a whole number
to be that number. Here they are decided by enclosures and algebra, or not at all.
"""

from collections.abc import Callable

import sympy as sp
from sympy.core.function import AppliedUndef

from proofs.arithmetic.balls import arguments, floor_of, mentions, sign
from proofs.arithmetic.order import ASCENDING
from proofs.arithmetic.parameters import parameters_in

KINKED = (sp.Abs, sp.Max, sp.Min, sp.Heaviside, sp.floor)
_NOT_REAL = (sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo)


def applied(function: Callable[..., sp.Expr], *args: sp.Expr) -> sp.Expr:
    """``function(*args)``, for any of SymPy's functions."""
    if function not in KINKED or all(arg.is_Rational for arg in args):
        return function(*args)
    if function in (sp.Max, sp.Min):
        constants = [arg for arg in args if _is_real_constant(arg)]
        ordered = sorted(constants, key=ASCENDING)
        extreme = ordered[-1:] if function is sp.Max else ordered[:1]
        left = [*extreme, *(arg for arg in args if arg not in constants)]
        return left[0] if len(left) == 1 else function(*left)
    if not _is_real_constant(args[0]):
        return function(*args)
    if function is sp.floor:
        return sp.Integer(floor_of(args[0]))
    if function is sp.Abs:
        return sign(args[0]) * args[0]
    return function(sp.Integer(sign(args[0])), *args[1:])


def _is_real_constant(expr: sp.Expr) -> bool:
    is_constant = expr.free_symbols == parameters_in(expr) and not expr.atoms(AppliedUndef)
    return is_constant and not mentions(expr, *_NOT_REAL) and expr.is_real is not False


def substituted(expr: sp.Expr, x: sp.Symbol, value: sp.Expr) -> sp.Expr:
    if not mentions(expr, *KINKED):
        return expr.xreplace({x: value})
    return applied(expr.func, *(substituted(arg, x, value) for arg in arguments(expr)))
