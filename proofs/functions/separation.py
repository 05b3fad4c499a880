"""An integrand as a sum of products of one-variable factors, expanding no more than needed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache, reduce
from math import prod
from typing import NamedTuple, cast

import sympy as sp

from proofs.arithmetic.balls import arguments, mentions, sign
from proofs.arithmetic.parameters import parameters_in
from proofs.errors import NotSeparable, TooLarge
from proofs.functions.branches import X, branches

Product = Mapping[int, sp.Expr]
"""Factors in ``X`` by coordinate, counted from 0; a missing factor is 1."""

MOST_TERMS = 4096
_MOST_FACTORED_TERMS = 16


class Term(NamedTuple):
    coefficient: sp.Expr
    factors: Product


def coordinate(j: int) -> sp.Symbol:
    """The symbol of coordinate j, counted from 0 and printed from 1."""
    return sp.Symbol(f"x{j + 1}", nonnegative=True)


def index_of(symbol: sp.Symbol) -> int:
    return int(symbol.name[1:]) - 1


def variables(expr: sp.Expr) -> set[sp.Symbol]:
    """The coordinates in ``expr``: its symbols, but for the parameters."""
    return cast("set[sp.Symbol]", expr.free_symbols) - parameters_in(expr)


def axes_of(*integrands: sp.Expr) -> list[int]:
    """The coordinates that any of the integrands uses, in order."""
    return sorted({index_of(x) for f in integrands for x in variables(f)})


def dimension_of(*integrands: sp.Expr) -> int:
    return max(axes_of(*integrands), default=-1) + 1


def factor_out(expr: sp.Expr, *symbols: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """The factor of ``expr`` that is free of ``symbols``, and the other factor."""
    return expr.as_independent(*symbols, as_Add=False)


@lru_cache(maxsize=1024)
def separate(expr: sp.Expr) -> tuple[Term, ...]:
    symbols = variables(expr)
    if not symbols:
        return (Term(expr, {}),)
    if len(symbols) == 1:
        (x,) = symbols
        coefficient, factor = factor_out(expr, x)
        return (Term(coefficient, {index_of(x): factor.xreplace({x: X})}),)
    if expr.is_Add:
        return _collected(term for part in _by_symbols(expr) for term in separate(part))
    if expr.is_Mul:
        return reduce(_times, map(separate, _by_symbols(expr)))
    if isinstance(expr, sp.Pow) and expr.exp.is_Integer and expr.exp > 0:
        base = separate(expr.base)
        return reduce(lambda power, _: _times(power, base), range(int(expr.exp) - 1), base)
    rewritten = _rewritten(expr)
    if rewritten is None:
        raise NotSeparable(f"{expr} is not a sum of products of one-variable factors")
    return _collected(term for part in rewritten for term in reduce(_times, map(separate, part)))


def _by_symbols(expr: sp.Expr) -> list[sp.Expr]:
    """The arguments of a sum or a product, with those in one and the same variable rejoined."""
    alone: dict[frozenset[sp.Symbol], list[sp.Expr]] = defaultdict(list)
    mixed: list[sp.Expr] = []
    for arg in arguments(expr):
        symbols = frozenset(variables(arg))
        (alone[symbols] if len(symbols) <= 1 else mixed).append(arg)
    return [expr.func(*args) for args in alone.values()] + mixed


def _summands(expr: sp.Expr) -> list[sp.Expr] | None:
    """One-variable functions whose sum is ``expr``."""
    terms = separate(expr)
    if any(len(term.factors) > 1 for term in terms):
        return None
    return [as_expression(term) for term in terms]


def _rewritten(expr: sp.Expr) -> list[list[sp.Expr]] | None:
    """``expr`` as a sum of products of simpler expressions, by an addition theorem."""
    arg = arguments(expr)[0]
    if isinstance(expr, sp.exp) or (expr.is_Pow and not variables(arg) and arg.is_positive):
        base, exponent = expr.as_base_exp()
        parts = _summands(exponent)
        return None if parts is None else [[base**part for part in parts]]
    if isinstance(expr, sp.sin | sp.cos):
        return _wave_of_sum(expr, arg)
    if isinstance(expr, sp.Heaviside):
        return _box(expr)
    if isinstance(expr, sp.Abs | sp.log) or (isinstance(expr, sp.Pow) and expr.exp.is_number):
        return _function_of_product(expr, arg)
    return None


def _wave_of_sum(wave: sp.Expr, angle: sp.Expr) -> list[list[sp.Expr]] | None:
    """The sine or the cosine of a sum of one-variable functions."""
    parts = _summands(angle)
    if parts is None:
        return None
    if len(variables(angle)) == 2:
        first = min(variables(angle), key=str)
        a = sp.Add(*(part for part in parts if mentions(part, first)))
        b: sp.Expr = sp.Add(*parts) - a
        if isinstance(wave, sp.sin):
            return [[sp.sin(a), sp.cos(b)], [sp.cos(a), sp.sin(b)]]
        return [[sp.cos(a), sp.cos(b)], [-sp.sin(a), sp.sin(b)]]
    # Two complex products, where real ones would number 2^(s-1).
    weight = sp.S.Half if isinstance(wave, sp.cos) else -sp.I / 2
    return [
        [weight.xreplace({sp.I: i}), *(sp.exp(i * part) for part in parts)] for i in (sp.I, -sp.I)
    ]


def _function_of_product(expr: sp.Expr, arg: sp.Expr) -> list[list[sp.Expr]] | None:
    """The absolute value, a power or the logarithm of a single product."""
    terms = separate(arg)
    if 1 < len(terms) <= _MOST_FACTORED_TERMS and arg.is_polynomial():
        terms = separate(sp.factor(arg))
    if len(terms) != 1:
        return None
    coefficient, factors = terms[0]
    whole_power = isinstance(expr, sp.Pow) and expr.exp.is_Integer
    if not (isinstance(expr, sp.Abs) or whole_power):
        signs = {j: _sign_throughout(factor) for j, factor in factors.items()}
        coefficient *= prod(signs.values())
        if not all(signs.values()) or not coefficient.is_nonnegative:
            return None
        factors = {j: signs[j] * factor for j, factor in factors.items()}
    parts = [coefficient, *(_placed(factor, j) for j, factor in factors.items())]
    images: list[sp.Expr] = [expr.func(part, *expr.args[1:]) for part in parts]
    return [[image] for image in images] if isinstance(expr, sp.log) else [images]


def _sign_throughout(factor: sp.Expr) -> int:
    """1 if the factor is shown to be nowhere negative, -1 if nowhere positive, and else 0."""
    if factor.is_nonnegative:
        return 1
    if parameters_in(factor):
        return 0
    for way in (1, -1):
        below = branches(sp.Heaviside(-way * factor, 0))
        if all(branch.expr == 0 for branch in below):
            return way
    return 0


def _box(step: sp.Heaviside) -> list[list[sp.Expr]] | None:
    """A comparison of a maximum or a minimum with a constant."""
    level, rest = arguments(step)[0].as_independent(*variables(step), as_Add=True)
    scale, extreme = factor_out(rest, *variables(step))
    if not isinstance(extreme, sp.Max | sp.Min):
        return None
    steps: list[sp.Expr] = [sp.Heaviside(level + scale * arg, step.args[1]) for arg in extreme.args]
    if isinstance(extreme, sp.Min) == (sign(scale) > 0):
        return [steps]
    return [[sp.S.One], [sp.S.NegativeOne, *(1 - side for side in steps)]]


def _placed(factor: sp.Expr, j: int) -> sp.Expr:
    return factor.xreplace({X: coordinate(j)})


def as_expression(term: Term) -> sp.Expr:
    return sp.Mul(term.coefficient, *(_placed(f, j) for j, f in term.factors.items()))


def product_of(a: Product, b: Product) -> Product:
    merged = {**a, **b, **{j: a[j] * b[j] for j in a.keys() & b.keys()}}
    return {j: factor for j, factor in merged.items() if factor != 1}


def _times(left: tuple[Term, ...], right: tuple[Term, ...]) -> tuple[Term, ...]:
    _limit(len(left) * len(right) // 8)
    terms = [
        Term(a.coefficient * b.coefficient, product_of(a.factors, b.factors))
        for a in left
        for b in right
    ]
    return tuple(terms) if len(terms) == 1 else _collected(terms)


def _collected(terms: Iterable[Term]) -> tuple[Term, ...]:
    like: dict[tuple[tuple[int, sp.Expr], ...], sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for coefficient, factors in terms:
        like[tuple(sorted(factors.items(), key=lambda item: item[0]))] += coefficient
    _limit(len(like))
    return tuple(Term(c, dict(key)) for key, c in like.items() if c != 0)


def _limit(terms: int) -> None:
    if terms > MOST_TERMS:
        raise TooLarge(
            f"the integrand expands into more than {MOST_TERMS} products, which is the limit; "
            "simplify it, or sample it with `estimate`"
        )
