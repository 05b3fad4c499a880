"""Find the form g(a_1(x_1) + ... + a_s(x_s)) in a formula."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from proofs.arithmetic.balls import arguments
from proofs.errors import NotSeparable
from proofs.functions.branches import X
from proofs.functions.separation import Term, index_of, separate, variables

T = sp.Symbol("t", real=True)


class NoRidge(NotSeparable):
    """It is no function of one sum."""


class Pole(NotSeparable):
    """It seems to have a pole that is not integrable, which quadrature might miss."""


class Ridge(NamedTuple):
    profile: sp.Expr
    """g, in ``T``."""
    summands: tuple[tuple[int, sp.Expr], ...]
    """Each coordinate, with its a_j in ``X``."""


class _Lifter:
    """Puts a multiple of ``T`` in place of each sum of one-variable terms; all must be alike."""

    def __init__(self) -> None:
        self.summands: dict[int, sp.Expr] = {}

    def lifted(self, expr: sp.Expr) -> sp.Expr:
        if not variables(expr):
            return expr
        if len(variables(expr)) == 1:
            raise NoRidge
        if not expr.is_Add:
            return expr.func(*map(self.lifted, arguments(expr)))
        summands: dict[int, sp.Expr] = defaultdict(lambda: sp.S.Zero)
        others = []
        for arg in arguments(expr):
            if len(symbols := variables(arg)) == 1:
                (x,) = symbols
                summands[index_of(x)] += arg.xreplace({x: X})
            else:
                others.append(self.lifted(arg))
        return sp.Add(*others, self._multiple(summands) * T if summands else 0)

    def _multiple(self, summands: dict[int, sp.Expr]) -> sp.Expr:
        self.summands = self.summands or dict(summands)
        if summands.keys() != self.summands.keys():
            raise NoRidge
        first = min(summands)
        ratio: sp.Expr = sp.factor_terms(summands[first]) / sp.factor_terms(self.summands[first])
        if ratio.has(X) or any(
            sp.expand(a - ratio * self.summands[j]) for j, a in summands.items()
        ):
            raise NoRidge
        return ratio


def _as_ridge(f: sp.Expr) -> Ridge:
    lifter = _Lifter()
    profile = lifter.lifted(f)
    return Ridge(profile, tuple(sorted(lifter.summands.items())))


@lru_cache(maxsize=64)
def parts_of(f: sp.Expr) -> tuple[Ridge | Term, ...]:
    """Ridges and products of one-variable factors, whose sum is f."""
    try:
        return separate(f)
    except NotSeparable:
        pass
    try:
        return (_as_ridge(f),)
    except NoRidge:
        constant, rest = f.as_independent(*variables(f), as_Add=False)
        if not rest.is_Add:
            raise
    return tuple(part for summand in arguments(rest) for part in parts_of(constant * summand))
