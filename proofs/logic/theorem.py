"""A finished proof as plain data: the lines that its conclusions rest on, ready to be read."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from proofs.logic.facts import Relation, Statement
from proofs.logic.notation import printable
from proofs.logic.proof import Line, Proof, Role
from proofs.logic.terms import Covariance, InvalidStep, Kind, Total

FUBINI = "totals converge absolutely, so they are linear and their order is free (Fubini)"


@dataclass(frozen=True)
class ProofLine:
    role: Role
    label: str
    sides: tuple[sp.Expr, str, sp.Expr] | None
    variables: tuple[str, ...]
    uses: tuple[int, ...]
    """The places of earlier lines, from 1."""
    rules: tuple[str, ...]
    concludes: bool


@dataclass(frozen=True)
class Theorem:
    lines: tuple[ProofLine, ...]
    assumes: tuple[str, ...]
    has_symbols: bool
    """Whether a conclusion is about more than given numbers."""


def _parts(line: Line) -> set[object]:
    """The symbols and functions that a line shows, the lengths of its sums among them."""
    if line.statement is None:
        return set()
    both = sp.Tuple(line.statement.left, line.statement.right)
    sizes = sp.Tuple(*(each.variable.space.size for each in both.atoms(Total)))
    functions = {each.func for each in both.atoms(sp.Function)}
    return {*both.atoms(sp.Symbol), *sizes.atoms(sp.Symbol), *functions}


def _with_notation(proof: Proof, numbers: set[int]) -> list[int]:
    shown = set[object]().union(*(_parts(proof.lines[number]) for number in numbers))
    more = {k for k, line in enumerate(proof.lines) if line.introduces in shown} - numbers
    return _with_notation(proof, proof.support(numbers | more)) if more else sorted(numbers)


def _has_integrals(statement: Statement) -> bool:
    both = sp.Tuple(statement.left, statement.right)
    spaces = (each.variable.space for each in both.atoms(Total))
    return both.has(Covariance) or any(space.kind is not Kind.INDICES for space in spaces)


def _sides(statement: Statement) -> tuple[sp.Expr, str, sp.Expr]:
    left, right = printable(statement.left), printable(statement.right)
    if statement.relation is Relation.BOUNDED:
        return sp.Function("abs")(left), Relation.AT_MOST.value, right
    return left, statement.relation.value, right


def theorem_of(proof: Proof, name: str = "") -> Theorem:
    if name not in proof.conclusions:
        raise InvalidStep("the proof has no conclusion; end it with `conclude`")
    conclusions = proof.conclusions[name]
    numbers = _with_notation(proof, proof.support(conclusions))
    places = {number: place for place, number in enumerate(numbers, 1)}
    lines = [proof.lines[number] for number in numbers]
    assumes = [line.label.partition(": for any")[0] for line in lines if line.role is Role.TEXTBOOK]
    assumes += sorted({rule for line in lines for rule in line.rules})
    if any(_has_integrals(line.statement) for line in lines if line.statement):
        assumes.append(FUBINI)
    shown = [
        ProofLine(
            line.role,
            line.label,
            _sides(line.statement) if line.statement else None,
            _variables(line),
            tuple(sorted(places[used] for used in line.uses)),
            tuple(sorted(line.rules)),
            number in conclusions,
        )
        for number, line in zip(numbers, lines)
    ]
    has_symbols = any(_parts(proof.lines[number]) for number in conclusions)
    return Theorem(tuple(shown), tuple(dict.fromkeys(assumes)), has_symbols)


def _variables(line: Line) -> tuple[str, ...]:
    if line.statement is None or line.role in (Role.DEFINITION, Role.INDUCTION_HYPOTHESIS):
        return ()
    ranges = {
        f"{x} < {x.space.size}" if x.space.kind is Kind.INDICES else x.name
        for x in line.statement.variables
    }
    return tuple(sorted(ranges - {"omega"}))


class Theory:
    """Theorems that share lines. They are proved together, when the first one is asked for."""

    def __init__(self, write: Callable[[Proof], None]) -> None:
        self._write = write

    @cached_property
    def proof(self) -> Proof:
        proof = Proof()
        self._write(proof)
        return proof
