"""Conditional expectation given some of the coordinates."""

from collections.abc import Collection

import sympy as sp

from proofs.arithmetic.balls import to_rational
from proofs.arithmetic.values import derive
from proofs.errors import NotSeparable
from proofs.functions.separation import Term, as_expression, index_of, separate
from proofs.variance.covariance import true_integral

_DIGITS = 30


def conditional_expectation(f: sp.Expr, given: Collection[int]) -> sp.Expr:
    """E[f | the given coordinates]. A mean with no closed form enters as a 30-digit ``Float``."""
    hidden = {x for x in f.free_symbols if index_of(x) not in given}
    if not hidden:
        return f
    if f.is_Add:
        return sp.Add(*(conditional_expectation(term, given) for term in f.args))
    known, rest = f.as_independent(*hidden, as_Add=False)
    try:
        return known * sp.Add(*(_term_given(term, given) for term in separate(rest)))
    except NotSeparable:
        for x in sorted(hidden, key=str):
            outside, inside = rest.as_independent(x, as_Add=False)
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
    if hidden.has(sp.I):
        raise NotSeparable("the term is complex")
    (mean,) = derive(lambda field: [true_integral(field, hidden)], _DIGITS)
    elementary = mean.expr is not None and not mean.expr.has(sp.CRootOf, sp.acos)
    constant = (
        mean.expr if elementary else sp.Float(to_rational(mean.interval(_DIGITS)[0]), _DIGITS)
    )
    return as_expression(
        Term(term.coefficient * constant, {j: a for j, a in term.factors.items() if j in given})
    )


def _by_antiderivative(expr: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """The integral over x of a function of a + c x, where a and c may hold other coordinates."""
    if isinstance(expr, sp.Max | sp.Min) and len(expr.args) == 2:
        (a, b), way = expr.args, 1 if isinstance(expr, sp.Max) else -1
        gap = (
            _by_antiderivative(sp.Abs(a - b, evaluate=False), x)
            if (a + b).is_polynomial(x)
            else None
        )
        return None if gap is None else (sp.integrate(a + b, (x, 0, 1)) + way * gap) / 2
    if (
        expr.is_Atom
        or not expr.args[0].is_polynomial(x)
        or (slope := expr.args[0].diff(x)).has(x)
        or slope == 0
    ):
        return None
    z = sp.Dummy(real=True)
    antiderivative = {
        sp.Heaviside: sp.Max(z, 0),
        sp.Abs: z * abs(z) / 2,
        sp.exp: sp.exp(z),
        sp.sin: -sp.cos(z),
        sp.cos: sp.sin(z),
    }.get(type(expr))
    if expr.is_Pow and expr.exp.is_number and (expr.exp > 0 or expr.base.is_positive):
        antiderivative = sp.log(z) if expr.exp == -1 else z ** (expr.exp + 1) / (expr.exp + 1)
    if antiderivative is None:
        return None
    start = expr.args[0].subs(x, 0)
    return (antiderivative.subs(z, start + slope) - antiderivative.subs(z, start)) / slope
