"""Conditional expectation given some of the coordinates."""

from collections.abc import Collection

import sympy as sp

from proofs.arithmetic.balls import arguments, mentions, to_rational
from proofs.arithmetic.values import derive
from proofs.errors import NotSeparable
from proofs.functions.separation import (
    Term,
    as_expression,
    factor_out,
    index_of,
    separate,
    variables,
)
from proofs.variance.covariance import true_integral

_DIGITS = 30


def conditional_expectation(f: sp.Expr, given: Collection[int]) -> sp.Expr:
    """E[f | the given coordinates]. A mean with no closed form enters as a 30-digit ``Float``."""
    hidden = {x for x in variables(f) if index_of(x) not in given}
    if not hidden:
        return f
    if isinstance(f, sp.Add):
        return sp.Add(*(conditional_expectation(term, given) for term in f.args))
    known, rest = factor_out(f, *hidden)
    try:
        return known * sp.Add(*(_term_given(term, given) for term in separate(rest)))
    except NotSeparable:
        for x in sorted(hidden, key=str):
            outside, inside = factor_out(rest, x)
            if (integral := _by_antiderivative(inside, x)) is not None:
                return known * conditional_expectation(
                    sp.expand_mul(outside * integral, deep=False), given
                )
        raise NotSeparable(
            f"no rule integrates {', '.join(sorted(map(str, hidden)))} out of {rest}"
        ) from None


def _term_given(term: Term, given: Collection[int]) -> sp.Expr:
    hidden = as_expression(
        Term(sp.S.One, {j: a for j, a in term.factors.items() if j not in given})
    )
    if mentions(hidden, sp.I):
        raise NotSeparable("the term is complex")
    (mean,) = derive(lambda field: [true_integral(field, hidden)], _DIGITS)
    elementary = mean.expr is not None and not mentions(mean.expr, sp.CRootOf, sp.acos)
    constant = (
        mean.expr if elementary else sp.Float(to_rational(mean.interval(_DIGITS)[0]), _DIGITS)
    )
    return as_expression(
        Term(term.coefficient * constant, {j: a for j, a in term.factors.items() if j in given})
    )


def _by_antiderivative(expr: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """The integral over x of a function of a + c x, where a and c may hold other coordinates."""
    if isinstance(expr, sp.Max | sp.Min) and len(expr.args) == 2:
        return _integral_of_extreme(expr, x)
    if expr.is_Atom:
        return None
    line = arguments(expr)[0]
    if not line.is_polynomial(x):
        return None
    slope: sp.Expr = line.diff(x)
    if mentions(slope, x) or slope == 0:
        return None
    z = sp.Dummy(real=True)
    antiderivative = _outer_antiderivative(expr, z)
    if antiderivative is None:
        return None
    start = line.subs(x, 0)
    return (antiderivative.subs(z, start + slope) - antiderivative.subs(z, start)) / slope


def _integral_of_extreme(expr: sp.Max | sp.Min, x: sp.Symbol) -> sp.Expr | None:
    """The larger and the smaller of a and b are (a + b +- |a - b|) / 2."""
    a, b = arguments(expr)
    if not (a + b).is_polynomial(x):
        return None
    gap = _by_antiderivative(sp.Abs(a - b, evaluate=False), x)
    if gap is None:
        return None
    way = 1 if isinstance(expr, sp.Max) else -1
    return (sp.integrate(a + b, (x, 0, 1)) + way * gap) / 2


def _outer_antiderivative(expr: sp.Expr, z: sp.Symbol) -> sp.Expr | None:
    """An antiderivative in z of the outermost function of ``expr``."""
    if isinstance(expr, sp.Pow) and expr.exp.is_number and (expr.exp > 0 or expr.base.is_positive):
        return sp.log(z) if expr.exp == -1 else z ** (expr.exp + 1) / (expr.exp + 1)
    known: dict[type, sp.Expr] = {
        sp.Heaviside: sp.Max(z, 0),
        sp.Abs: z * abs(z) / 2,
        sp.exp: sp.exp(z),
        sp.sin: -sp.cos(z),
        sp.cos: sp.sin(z),
    }
    return known.get(type(expr))
