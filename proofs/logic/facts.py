"""Statements, and the sound ways to get one fact from another."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from typing import TypeAlias

import sympy as sp

from proofs.arithmetic.balls import arguments
from proofs.logic.terms import (
    Generic,
    InvalidStep,
    Variable,
    free_variables,
    substituted,
    total,
    written_out,
)

Term: TypeAlias = sp.Expr | int


class Relation(Enum):
    EQUAL = "="
    AT_MOST = "<="
    BOUNDED = "bounded by"
    """The absolute value of the left side is at most the right side."""
    BELOW = "<"
    UNEQUAL = "!="


def as_term(given: object) -> sp.Expr:
    try:
        term = sp.sympify(given, strict=True)
    except sp.SympifyError:
        term = None
    if not isinstance(term, sp.Expr) or term.has(sp.Float, sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise InvalidStep(f"a proof needs exact SymPy expressions, and {given!r} is none")
    if term.has(sp.Piecewise):
        raise InvalidStep(
            "a formula with cases cannot stand in a step; take one case, as with "
            "formula.subs(n, 2*k) for even n"
        )
    return term


@dataclass(frozen=True)
class Statement:
    left: sp.Expr
    relation: Relation
    right: sp.Expr

    @property
    def gap(self) -> sp.Expr:
        return self.right - self.left

    @property
    def variables(self) -> set[Variable]:
        return free_variables(self.left) | free_variables(self.right)

    def map(self, change: Callable[[sp.Expr], sp.Expr]) -> Statement:
        return Statement(change(self.left), self.relation, change(self.right))


def equal(left: Term, right: Term) -> Statement:
    return Statement(as_term(left), Relation.EQUAL, as_term(right))


def at_most(smaller: Term, larger: Term) -> Statement:
    return Statement(as_term(smaller), Relation.AT_MOST, as_term(larger))


def bounded(value: Term, size: Term) -> Statement:
    return Statement(as_term(value), Relation.BOUNDED, as_term(size))


def below(smaller: Term, larger: Term) -> Statement:
    return Statement(as_term(smaller), Relation.BELOW, as_term(larger))


def unequal(left: Term, right: Term) -> Statement:
    return Statement(as_term(left), Relation.UNEQUAL, as_term(right))


def as_statement(given: object) -> Statement:
    """One of ours, or a relation of SymPy's."""
    if isinstance(given, Statement):
        return given
    if isinstance(given, sp.Eq | sp.Ne):
        return (equal if isinstance(given, sp.Eq) else unequal)(*map(as_term, given.args))
    if isinstance(given, sp.Le | sp.Ge | sp.Lt | sp.Gt):
        make = below if isinstance(given, sp.Lt | sp.Gt) else at_most
        return make(as_term(given.lts), as_term(given.gts))
    if given is sp.true or given is sp.false:
        raise InvalidStep(
            f"SymPy has already reduced a statement to {given}; keep it as it is with "
            "evaluate=False, as in sympy.Ge(n, 1, evaluate=False) or sympy.Eq(a, b, evaluate=False)"
        )
    raise InvalidStep(
        f"{given!r} is no statement; write sympy.Eq(a, b, evaluate=False), a <= b or a < b"
    )


def require_real(expr: sp.Expr) -> None:
    """Symbols are real unless they are declared otherwise."""
    whole = written_out(expr)
    doubtful = any(not f.is_real for f in whole.atoms(Generic))
    doubtful |= any(x.is_real is False for x in whole.atoms(sp.Symbol))
    roots = [power.base for power in whole.atoms(sp.Pow) if not power.exp.is_integer]
    doubtful |= any(not base.is_nonnegative for base in roots)
    if doubtful or whole.has(sp.I):
        raise InvalidStep(f"{expr} may not be real")


def divisors_in(expr: sp.Expr) -> frozenset[sp.Expr]:
    powers = expr.atoms(sp.Pow)
    return frozenset(power.base for power in powers if not power.exp.is_nonnegative)


@dataclass(frozen=True)
class Fact:
    """A statement that follows from some lines of a ``Proof``."""

    statement: Statement
    lines: frozenset[int] = frozenset()
    rules: frozenset[str] = frozenset()
    """The textbook facts that it took since those lines."""
    held: frozenset[Variable] = frozenset()
    """The variables of the induction hypotheses that it rests on; it holds only at their value."""
    divisors: frozenset[sp.Expr] = frozenset()
    """What was divided by. A step that uses the fact checks that they are not 0."""

    def joined(self, statement: Statement, *others: Fact) -> Fact:
        """A statement that rests on these facts. For the rules, which vouch for it."""
        both = (self, *others)
        return Fact(
            statement,
            frozenset().union(*(fact.lines for fact in both)),
            frozenset().union(*(fact.rules for fact in both)),
            frozenset().union(*(fact.held for fact in both)),
            frozenset().union(*(fact.divisors for fact in both)),
        )

    def _require_general(self, x: Variable) -> None:
        if not isinstance(x, Variable) or x.is_fixed or x in self.held:
            raise InvalidStep(f"this fact is not known for all {x}")

    def at(self, values: Mapping[Variable, Term]) -> Fact:
        """The fact at some values of its variables."""
        terms = {x: as_term(value) for x, value in values.items()}
        for x, term in terms.items():
            self._require_general(x)
            if not x.space.holds(term):
                raise InvalidStep(f"{term} is not evidently among the {x.space.name}, as {x} is")
        divisors = {substituted(divisor, terms) for divisor in self.divisors}
        divisors.update(*map(divisors_in, terms.values()))
        statement = self.statement.map(lambda side: substituted(side, terms))
        return replace(self, statement=statement, divisors=frozenset(divisors))

    def total(self, *variables: Variable) -> Fact:
        """Both sides summed, integrated or averaged."""
        if self.statement.relation is Relation.UNEQUAL:
            raise InvalidStep("unequal terms may have equal totals")
        for x in variables:
            self._require_general(x)
        return self.joined(self._weak().map(lambda side: total(side, *variables)))

    def inside(self, function: Callable[[sp.Expr], sp.Expr]) -> Fact:
        """The two sides of an equality, put in one place of an expression."""
        if self.statement.relation is not Relation.EQUAL:
            raise InvalidStep("only equal terms may replace each other")
        place = sp.Dummy(real=True)
        context = written_out(function(place))
        statement = self.statement.map(lambda side: context.xreplace({place: side}))
        divided = self.statement.map(
            lambda side: sp.Tuple(*divisors_in(context)).xreplace({place: side})
        )
        divisors = self.divisors.union(arguments(divided.left), arguments(divided.right))
        return replace(self, statement=statement, divisors=divisors)

    def _weak(self) -> Statement:
        strict = self.statement.relation is Relation.BELOW
        return replace(self.statement, relation=Relation.AT_MOST) if strict else self.statement

    def __mul__(self, other: Fact | Term) -> Fact:
        if isinstance(other, Fact):
            return self._product(other)
        factor = as_term(other)
        statement = self._weak()
        if statement.relation is Relation.UNEQUAL or (
            statement.relation is not Relation.EQUAL and not factor.is_nonnegative
        ):
            raise InvalidStep(
                f"an inequality needs a factor that is evidently not negative: {factor}"
            )
        scaled = statement.map(lambda side: side * factor)
        return replace(self, statement=scaled, divisors=self.divisors | divisors_in(factor))

    def _product(self, other: Fact) -> Fact:
        a, b = self._weak(), other._weak()
        if a.relation is b.relation is Relation.AT_MOST:
            return self.joined(at_most(0, a.gap * b.gap), other)
        if a.relation is b.relation is Relation.BOUNDED:
            return self.joined(bounded(a.left * b.left, a.right * b.right), other)
        if a.relation is Relation.BOUNDED and b.relation is Relation.AT_MOST:
            return self.joined(a.map(lambda side: side * b.gap), other)
        raise InvalidStep("only inequalities and bounds multiply each other")

    @property
    def upper(self) -> Fact:
        """From |a| <= b, that a <= b."""
        if self.statement.relation is not Relation.BOUNDED:
            raise InvalidStep("only a bound has an upper and a lower side")
        return self.joined(at_most(self.statement.left, self.statement.right))

    @property
    def lower(self) -> Fact:
        """From |a| <= b, that -a <= b."""
        return self.upper.joined(at_most(-self.statement.left, self.statement.right))

    @property
    def inverse(self) -> Fact:
        """From a < b, that 1/(b - a) is positive."""
        if self.statement.relation is not Relation.BELOW:
            raise InvalidStep("only what is strictly positive has a positive inverse")
        return self.joined(below(0, 1 / self.statement.gap))


def square(expr: Term) -> Fact:
    term = as_term(expr)
    require_real(term)
    return Fact(at_most(0, term**2), divisors=divisors_in(term))


def evident(expr: Term) -> Fact:
    """A term is not negative, by the signs that its symbols were declared with."""
    term = as_term(expr)
    if not term.is_nonnegative:
        raise InvalidStep(f"{term} is not evidently at least 0")
    return Fact(at_most(0, term), divisors=divisors_in(term))


def size(expr: sp.Expr) -> Fact:
    """|a| <= |a|, to be multiplied by other bounds."""
    return Fact(bounded(expr, sp.Abs(expr)), divisors=divisors_in(expr))
