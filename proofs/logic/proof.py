"""A proof as numbered lines, each of which is checked as it is written."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

import sympy as sp

from proofs.logic import facts
from proofs.logic.certificates import combination, counterexample, follows
from proofs.logic.facts import (
    Fact,
    Relation,
    Statement,
    Term,
    as_statement,
    as_term,
    at_most,
    bounded,
    divisors_in,
    equal,
    require_real,
)
from proofs.logic.normal_form import normal_form
from proofs.logic.terms import (
    NATURALS,
    UNIT,
    Abbreviation,
    InvalidStep,
    Kind,
    Space,
    Total,
    Variable,
    free_variables,
    generic,
    substituted,
    total,
)

Function = Callable[..., sp.Expr]
_WORDS = {"integer": "whole", "nonnegative": "at least 0"}

_LONGEST_GAP = 200


class Role(StrEnum):
    NOTATION = "notation"
    DEFINITION = "definition"
    HYPOTHESIS = "hypothesis"
    TEXTBOOK = "textbook"
    INDUCTION_HYPOTHESIS = "induction hypothesis"
    IDENTITY = "identity"
    INEQUALITY = "inequality"
    INDUCTION = "induction"


CHECKED = (Role.IDENTITY, Role.INEQUALITY, Role.INDUCTION)


@dataclass(frozen=True)
class Line:
    role: Role
    label: str
    statement: Statement | None = None
    uses: frozenset[int] = frozenset()
    rules: frozenset[str] = frozenset()
    introduces: object = None
    """The symbol or the function that a notation or a definition is about."""
    certificate: tuple[Statement, ...] = ()


@dataclass(frozen=True)
class Symmetry:
    """A map of a space onto itself that keeps its measure: of indices, a permutation."""

    variable: Variable
    image: sp.Expr
    line: int

    def total(self, body: sp.Expr) -> Fact:
        """The total of ``body`` is the same after the map."""
        moved = substituted(body, {self.variable: self.image})
        statement = equal(total(moved, self.variable), total(body, self.variable))
        return Fact(statement, frozenset([self.line]), divisors=divisors_in(body))


@dataclass
class Proof:
    """Symbols are real, and functions generic. A line holds for all values of its variables."""

    lines: list[Line] = field(default_factory=list)
    conclusions: dict[str, list[int]] = field(default_factory=dict)

    # What the theorem is about.

    def symbol(self, name: str, meaning: str, **assumptions: bool) -> sp.Symbol:
        symbol = sp.Symbol(name, **(assumptions or {"real": True}))
        self._add(
            Line(Role.NOTATION, f"{name} is {meaning}{_declared(assumptions)}", introduces=symbol)
        )
        return symbol

    def count(self, name: str, meaning: str) -> sp.Symbol:
        return self.symbol(name, meaning, integer=True, positive=True)

    def indices(self, names: str, size: sp.Expr, of: str) -> list[Variable]:
        """Variables that run from 0 to ``size`` - 1."""
        if not (size.is_integer and size.is_nonnegative):
            raise InvalidStep(f"{size} is not evidently a whole number")
        return Space(of, Kind.INDICES, size).variables(names)

    def element(self, name: str, space: Space, meaning: str) -> Variable:
        element = Variable(name, space, is_fixed=True)
        self._add(Line(Role.NOTATION, f"{name} is {meaning}", introduces=element))
        return element

    def function(
        self,
        name: str,
        meaning: str,
        space: Space | None = None,
        order_step: int = 0,
        **known: bool,
    ) -> Function:
        """``meaning`` is a whole clause, such as "X(i) is the value at point i"."""
        function = generic(name, space, order_step, **known)
        self._add(Line(Role.NOTATION, meaning + _declared(known), introduces=function))
        return function

    def let(self, name: str, meaning: str, body: sp.Expr, *variables: Variable) -> Function:
        """An abbreviation for ``body``, as a function of these variables."""
        if not free_variables(body) <= set(variables):
            raise InvalidStep(f"the definition of {name} has variables that are no arguments")

        def written_out(applied: Abbreviation) -> sp.Expr:
            return substituted(body, dict(zip(variables, map(as_term, applied.args), strict=True)))

        function: Function = type(name, (Abbreviation,), {"written_out": written_out})
        statement = equal(function(*variables), body)
        uses = self._nonzero(divisors_in(body))
        self._add(Line(Role.DEFINITION, meaning, statement, uses, introduces=function))
        return function

    def recursion(
        self,
        name: str,
        meaning: str,
        first: Term,
        step: Callable[[sp.Expr], sp.Expr],
        *variables: Variable,
    ) -> tuple[Function, Fact, Fact]:
        """A sequence in the first of its variables, with the two equations that define it."""
        k, *others = variables
        function = generic(name)
        start = equal(function(0, *others), first)
        rule = equal(function(k + 1, *others), step(function(*variables)))
        if k.space != NATURALS or not rule.variables <= set(variables):
            raise InvalidStep(f"{name} must be a sequence, with all its variables as arguments")
        if not start.variables <= set(others):
            raise InvalidStep(f"the first term of {name} has variables that are no arguments")
        first_fact = self._state(Role.DEFINITION, meaning, start)
        return function, first_fact, self._state(Role.DEFINITION, "and then", rule)

    def sum(self, term: Callable[[sp.Expr], Term], n: sp.Expr, name: str = "i") -> sp.Expr:
        """The sum of term(i) for i from 0 to n - 1."""
        (i,) = self.indices(name, as_term(n), "terms")
        return self._total(term, i)

    def integral(self, integrand: Callable[[sp.Expr], Term], name: str = "t") -> sp.Expr:
        """From 0 to 1."""
        return self._total(integrand, Variable(name, UNIT))

    def natural(self, name: str) -> Variable:
        """A variable for an induction or a recursion."""
        return Variable(name, NATURALS)

    @staticmethod
    def _total(body: Callable[[sp.Expr], Term], x: Variable) -> sp.Expr:
        # A total within a total needs a variable of its own.
        fresh = x.space.fresh()
        term = as_term(body(fresh))
        while term.has(x) or x in free_variables(term):
            x = Variable(x.name + "'", x.space)
        return total(term.xreplace({fresh: x}), x)

    # What it starts from.

    def suppose(self, label: str, statement: object) -> Fact:
        """A hypothesis of the theorem."""
        return self._state(Role.HYPOTHESIS, label, as_statement(statement))

    def cite(self, name: str, statement: object) -> Fact:
        """A case of a textbook fact. It is not checked, and is listed among what is assumed."""
        return self._state(Role.TEXTBOOK, name, as_statement(statement))

    def symmetry(self, label: str, x: Variable, image: sp.Expr, *, cited: bool = False) -> Symmetry:
        """The hypothesis, or the textbook fact, that x -> image keeps the measure of its space."""
        role = Role.TEXTBOOK if cited else Role.HYPOTHESIS
        g = generic("G")
        statement = equal(total(g(image), x), total(g(x), x))
        return Symmetry(x, image, self._add(Line(role, f"{label}: for any G", statement)))

    square = staticmethod(facts.square)

    # Its steps.

    def identity(self, label: str, left: Term, right: Term, *by: Fact) -> Fact:
        return self._step(Role.IDENTITY, label, equal(left, right), by)

    def inequality(self, label: str, smaller: Term, larger: Term, *by: Fact) -> Fact:
        """``by`` is the certificate: the difference is a sum of these facts, such as squares."""
        return self._step(Role.INEQUALITY, label, at_most(smaller, larger), by)

    def bound(self, label: str, value: Term, size: Term, *by: Fact) -> Fact:
        """|value| <= size."""
        return self._step(Role.INEQUALITY, label, bounded(value, size), by)

    def induction(
        self,
        label: str,
        k: Variable,
        statement: object,
        start: Sequence[Fact],
        step: Callable[..., Sequence[Fact]],
    ) -> Fact:
        (fact,) = self.joint_induction(label, k, [statement], [start], lambda h: [step(h)])
        return fact

    def joint_induction(
        self,
        label: str,
        k: Variable,
        statements: Sequence[object],
        starts: Sequence[Sequence[Fact]],
        step: Callable[..., Sequence[Sequence[Fact]]],
    ) -> list[Fact]:
        """``starts`` certify each statement at 0; ``step`` takes them at k and certifies k + 1.

        Over the naturals the result holds for all k; over n indices, for k = n.
        """
        if not isinstance(k, Variable) or k.space.kind not in (Kind.NATURALS, Kind.INDICES):
            raise InvalidStep(f"an induction needs a variable from `natural`, not {k}")
        claimed = [as_statement(each) for each in statements]

        def at(value: sp.Expr, by: Sequence[Sequence[Fact]], name: str) -> list[Fact]:
            cases = [each.map(lambda side: _shown_at(side, k, value)) for each in claimed]
            roles = (
                Role.IDENTITY if c.relation is Relation.EQUAL else Role.INEQUALITY for c in cases
            )
            return [self._step(r, name, c, own) for r, c, own in zip(roles, cases, by, strict=True)]

        first = at(sp.S.Zero, starts, f"the case {k} = 0")
        if any(k in fact.held for fact in first):
            raise InvalidStep("the first case must not rest on the induction hypothesis")
        supposed = [self._state(Role.INDUCTION_HYPOTHESIS, f"for one {k}", c) for c in claimed]
        later = at(
            k + 1, step(*(replace(h, held=frozenset([k])) for h in supposed)), f"then for {k} + 1"
        )
        own = frozenset().union(*(h.lines for h in supposed))
        if self._open_hypotheses(later) - own and any(k in fact.held for fact in later):
            raise InvalidStep(f"two inductions are open on {k}; give each its own variable")
        if k.space.kind is Kind.INDICES:
            claimed = [each.map(lambda side: _shown_at(side, k, k.space.size)) for each in claimed]
        uses = frozenset().union(*(fact.lines for fact in (*first, *later)))
        held = frozenset().union(*(fact.held for fact in (*first, *later))) - {k}
        certificate = tuple(fact.statement for fact in (*first, *later))
        lines = [Line(Role.INDUCTION, label, c, uses, certificate=certificate) for c in claimed]
        return [Fact(c, frozenset([self._add(line)]), held=held) for c, line in zip(claimed, lines)]

    def conclude(self, *results: Fact, name: str = "") -> None:
        """These steps are the theorem."""
        for fact in results:
            line = self.lines[min(fact.lines)] if len(fact.lines) == 1 else None
            if line is None or line.role not in CHECKED or line.statement != fact.statement:
                raise InvalidStep("a conclusion must be an identity, an inequality or an induction")
            if fact.held:
                raise InvalidStep(f"'{line.label}' still rests on an induction hypothesis")
            self._require_news(line.label, fact)
            self.conclusions.setdefault(name, []).append(min(fact.lines))

    def support(self, numbers: Iterable[int]) -> set[int]:
        """These lines, and all that they rest on."""
        found: set[int] = set()
        pending = list(numbers)
        while pending:
            if (number := pending.pop()) not in found:
                found.add(number)
                pending += self.lines[number].uses
        return found

    def _open_hypotheses(self, results: Sequence[Fact]) -> set[int]:
        """The induction hypotheses that these rest on, outside any finished induction."""
        found: set[int] = set()
        pending = [number for fact in results for number in fact.lines]
        while pending:
            line = self.lines[number := pending.pop()]
            if line.role is Role.INDUCTION_HYPOTHESIS:
                found.add(number)
            elif line.role is not Role.INDUCTION:
                pending += line.uses
        return found

    def _require_news(self, label: str, fact: Fact) -> None:
        for number in self.support(fact.lines):
            line = self.lines[number]
            if line.role not in (Role.HYPOTHESIS, Role.TEXTBOOK) or line.statement is None:
                continue
            is_alike = line.statement.relation is fact.statement.relation
            if is_alike:
                found = combination(fact.statement.gap, [line.statement.gap])
                if found is not None and found[0] != 0:
                    raise InvalidStep(f"'{label}' only repeats what was assumed: {line.label}")

    def _add(self, line: Line) -> int:
        self.lines.append(line)
        return len(self.lines) - 1

    def _state(self, role: Role, label: str, statement: Statement) -> Fact:
        if statement.relation not in (Relation.EQUAL, Relation.UNEQUAL):
            require_real(statement.left + sp.Dummy() * statement.right)
        uses = self._nonzero(divisors_in(statement.left) | divisors_in(statement.right))
        return Fact(statement, frozenset([self._add(Line(role, label, statement, uses))]))

    def _step(self, role: Role, label: str, statement: Statement, by: Sequence[Fact]) -> Fact:
        if not all(isinstance(fact, Fact) for fact in by):
            raise InvalidStep(f"'{label}' must be shown by earlier steps, or by squares")
        certificate = tuple(fact.statement for fact in by)
        if not follows(statement, certificate):
            gap = str(normal_form(statement.gap))
            shown = f"; its right side less its left is {gap}" * (len(gap) <= _LONGEST_GAP)
            if place := counterexample(statement):
                shown += f". It is false at {place}"
            elif statement.relation is Relation.AT_MOST:
                shown += ". Give facts, such as squares, that add up to the difference"
            raise InvalidStep(f"'{label}' does not follow from what is given for it{shown}")
        divisors = divisors_in(statement.left) | divisors_in(statement.right)
        uses = self._nonzero(divisors.union(*(fact.divisors for fact in by)))
        uses = uses.union(*(fact.lines for fact in by))
        rules = frozenset[str]().union(*(fact.rules for fact in by))
        number = self._add(Line(role, label, statement, uses, rules, certificate=certificate))
        held = frozenset[Variable]().union(*(fact.held for fact in by))
        return Fact(statement, frozenset([number]), held=held)

    def _nonzero(self, divisors: Iterable[sp.Expr]) -> frozenset[int]:
        """The hypotheses by which none of these is 0."""
        known = {
            sign * line.statement.gap: number
            for number, line in enumerate(self.lines)
            if line.statement and line.statement.relation in (Relation.BELOW, Relation.UNEQUAL)
            for sign in (1, -1)
        }
        uses = set()
        for divisor in divisors:
            if divisor in known:
                uses.add(known[divisor])
            elif divisor.is_zero is not False:
                raise InvalidStep(f"{divisor} may be 0; suppose that it is not")
        return frozenset(uses)


def _declared(assumptions: Mapping[str, bool]) -> str:
    """What a declaration assumes. It is a hypothesis, so the reader must see it."""
    shown = [
        _WORDS.get(name, name) if holds else f"not {name}"
        for name, holds in assumptions.items()
        if name != "real"
    ]
    return f" [{', '.join(shown)}]" if shown else ""


def _shown_at(side: sp.Expr, k: Variable, value: sp.Expr) -> sp.Expr:
    """The substitution, with the abbreviations kept where k is bound nowhere."""
    binders = (each.args[-1] for each in side.atoms(Total))
    return substituted(side, {k: value}) if k in binders else side.xreplace({k: value})
