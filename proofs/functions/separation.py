"""An integrand as a sum of products of one-variable factors, expanding no more than needed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache, reduce
from typing import NamedTuple

import sympy as sp

from proofs.errors import NotSeparable, TooLarge
from proofs.functions.branches import X

Product = Mapping[int, sp.Expr]
"""Factors in ``X`` by coordinate, counted from 0; a missing factor is 1."""

MOST_TERMS = 4096


class Term(NamedTuple):
    coefficient: sp.Expr
    factors: Product


def coordinate(j: int) -> sp.Symbol:
    """The symbol of coordinate j, counted from 0 and printed from 1."""
    return sp.Symbol(f"x{j + 1}", nonnegative=True)


def index_of(symbol: sp.Symbol) -> int:
    return int(symbol.name[1:]) - 1


def dimension_of(*integrands: sp.Expr) -> int:
    return max((index_of(x) + 1 for f in integrands for x in f.free_symbols), default=0)


@lru_cache(maxsize=1024)
def separate(expr: sp.Expr) -> tuple[Term, ...]:
    symbols = expr.free_symbols
    if len(symbols) <= 1:
        coefficient, factor = (
            expr.as_independent(*symbols, as_Add=False) if symbols else (expr, sp.S.One)
        )
        return (Term(coefficient, {index_of(x): factor.xreplace({x: X}) for x in symbols}),)
    if expr.is_Add:
        return _collected(term for part in _by_symbols(expr) for term in separate(part))
    if expr.is_Mul:
        return reduce(_times, map(separate, _by_symbols(expr)))
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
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
    for arg in expr.args:
        symbols = frozenset(arg.free_symbols)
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
    arg = expr.args[0]
    if isinstance(expr, sp.exp) or (expr.is_Pow and arg.is_number and arg.is_positive):
        base, exponent = expr.as_base_exp()
        parts = _summands(exponent)
        return None if parts is None else [[base**part for part in parts]]
    if isinstance(expr, sp.sin | sp.cos) and (parts := _summands(arg)) is not None:
        if len(arg.free_symbols) == 2:
            a = sp.Add(*(p for p in parts if p.has(min(arg.free_symbols, key=str))))
            b = sp.Add(*parts) - a
            if isinstance(expr, sp.sin):
                return [[sp.sin(a), sp.cos(b)], [sp.cos(a), sp.sin(b)]]
            return [[sp.cos(a), sp.cos(b)], [-sp.sin(a), sp.sin(b)]]
        # Two complex products, where real ones would number 2^(s-1).
        weight = sp.S.Half if isinstance(expr, sp.cos) else -sp.I / 2
        return [
            [weight.xreplace({sp.I: i}), *(sp.exp(i * part) for part in parts)]
            for i in (sp.I, -sp.I)
        ]
    if isinstance(expr, sp.Heaviside):
        return _box(expr)
    if (isinstance(expr, sp.Abs | sp.log) or (expr.is_Pow and expr.exp.is_number)) and (
        len(terms := separate(arg)) == 1
    ):
        parts = [terms[0].coefficient, *(_placed(f, j) for j, f in terms[0].factors.items())]
        if isinstance(expr, sp.Abs) or (expr.is_Pow and expr.exp.is_Integer):
            return [[expr.func(part, *expr.args[1:]) for part in parts]]
        if all(part.is_nonnegative for part in parts):
            pieces = [expr.func(part, *expr.args[1:]) for part in parts]
            return [pieces] if expr.is_Pow else [[piece] for piece in pieces]
    return None


def _box(step: sp.Heaviside) -> list[list[sp.Expr]] | None:
    """A comparison of a maximum or a minimum with a constant."""
    level, rest = step.args[0].as_independent(*step.free_symbols, as_Add=True)
    scale, extreme = rest.as_independent(*step.free_symbols, as_Add=False)
    if not isinstance(extreme, sp.Max | sp.Min):
        return None
    steps = [sp.Heaviside(level + scale * arg, step.args[1]) for arg in extreme.args]
    if isinstance(extreme, sp.Min) == bool(scale > 0):
        return [steps]
    return [[sp.S.One], [sp.S.NegativeOne, *(1 - each for each in steps)]]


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
            "simplify it, or sample it with `rqmc estimate`"
        )
