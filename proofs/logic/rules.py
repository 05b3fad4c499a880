"""Textbook facts that the checker instantiates itself, so that a proof cannot misquote them."""

from collections.abc import Callable

import sympy as sp

from proofs.logic.certificates import follows
from proofs.logic.facts import Fact, Statement, Term, as_term, at_most, divisors_in, equal
from proofs.logic.terms import (
    UNIT,
    Generic,
    InvalidStep,
    Kind,
    Total,
    Variable,
    generic,
    substituted,
    total,
    written_out,
)

CALCULUS = "the fundamental theorem of calculus"
SUBSTITUTION = "an integral is the sum of those over its parts, each after an affine substitution"

quotient = generic("quotient", integer=True)
"""Of two whole numbers, rounded down."""


def _rule(statement: Statement, name: str | None = None) -> Fact:
    divisors = divisors_in(statement.left) | divisors_in(statement.right)
    return Fact(statement, rules=frozenset([name] if name else []), divisors=divisors)


def _require(x: Variable, kind: Kind) -> None:
    if x.space.kind is not kind:
        raise InvalidStep(f"this rule needs a variable of {kind.name.lower()}, and {x} is none")


def _is_smooth(expr: sp.Basic, t: Variable) -> bool:
    if expr == t or not expr.has(t):
        return True
    if isinstance(expr, sp.Pow):
        return bool(expr.exp.is_Integer and expr.exp > 0) and _is_smooth(expr.base, t)
    smooth = isinstance(expr, sp.Add | sp.Mul | sp.exp | sp.sin | sp.cos | Generic)
    return smooth and all(_is_smooth(arg, t) for arg in expr.args)


def calculus(antiderivative: sp.Expr, t: Variable) -> Fact:
    """The integral of F' over (0, 1) is F(1) - F(0). For a product this is integration by parts."""
    _require(t, Kind.INTERVAL)
    whole = written_out(antiderivative)
    if whole.has(Total) or not _is_smooth(whole, t):
        raise InvalidStep(f"{antiderivative} is not evidently smooth in {t}")
    ends = whole.xreplace({t: sp.S.One}) - whole.xreplace({t: sp.S.Zero})
    return _rule(equal(total(sp.diff(whole, t), t), ends), CALCULUS)


def telescope(partial: sp.Expr, i: Variable) -> Fact:
    """The sum of F(i + 1) - F(i) is F(n) - F(0)."""
    _require(i, Kind.INDICES)
    after, last, first = (substituted(partial, {i: x}) for x in (i + 1, i.space.size, sp.S.Zero))
    return _rule(equal(total(after - partial, i), last - first))


def cells(f: Callable[[sp.Expr], sp.Expr], i: Variable, t: Variable, cut: Term = 1) -> Fact:
    """An integral over (0, 1), by n equal cells, each in two parts at the share ``cut``."""
    _require(i, Kind.INDICES)
    _require(t, Kind.INTERVAL)
    n = i.space.size
    u = as_term(cut)
    if not t.space.holds(u) or (f(sp.Dummy()) * u).has(i, t):
        raise InvalidStep("the cut must lie in the cell, and the function be the same in all cells")
    parts = u * f((i + u * t) / n) + (1 - u) * f((i + u + (1 - u) * t) / n)
    return _rule(equal(total(f(t), t), total(parts, i, t) / n), SUBSTITUTION)


def ends(t: sp.Expr) -> tuple[Fact, Fact]:
    """0 <= t and t <= 1."""
    if not UNIT.holds(t):
        raise InvalidStep(f"{t} is not evidently between 0 and 1")
    return Fact(at_most(0, t)), Fact(at_most(t, 1))


def remainder(x: sp.Expr, m: sp.Expr) -> sp.Expr:
    return x - m * quotient(x, m)


def division(x: sp.Expr, m: sp.Expr, q: Term, low: Fact, high: Fact) -> Fact:
    """The quotient of x by m is q, given that x - q m lies from 0 to m - 1."""
    whole = as_term(q)
    rest = x - whole * m
    in_range = follows(at_most(0, rest), [low.statement])
    in_range &= follows(at_most(rest, m - 1), [high.statement])
    if not (whole.is_integer and in_range):
        raise InvalidStep(f"{x} less {whole} times {m} is not shown to be a remainder")
    return low.joined(equal(quotient(x, m), whole), high)
