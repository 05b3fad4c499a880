"""The language of proofs: SymPy's expressions, with generic functions and sums of any length.

One binder, ``Total``, stands for a sum over an index, an integral and an expectation alike. So a
vector or a matrix of any size is a generic function of its indices.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from itertools import count, product
from typing import Any, ClassVar

import sympy as sp

from proofs.arithmetic.balls import arguments
from proofs.errors import Refusal

_SERIALS = count()


class InvalidStep(Refusal):
    """The checker does not accept a step. That says nothing about whether it is true."""


class Kind(Enum):
    INDICES = auto()
    """0, 1, ..., size - 1."""
    INTERVAL = auto()
    """From 0 to 1, with Lebesgue's measure."""
    MEASURE = auto()
    """Any measure space, whose whole mass is the size."""
    NATURALS = auto()
    INTEGERS = auto()
    GROUP = auto()
    """Any Abelian group, written with +. Only generic functions may be applied to its elements."""
    REALS = auto()


_ASSUMED: dict[Kind, dict[str, bool]] = {
    Kind.INDICES: {"integer": True, "nonnegative": True},
    Kind.NATURALS: {"integer": True, "nonnegative": True},
    Kind.INTEGERS: {"integer": True},
    Kind.INTERVAL: {"nonnegative": True},
}


@dataclass(frozen=True)
class Space:
    name: str
    kind: Kind
    size: sp.Expr = sp.S.One

    def __post_init__(self) -> None:
        # A substitution would not reach the size.
        if any(not each.is_fixed for each in self.size.atoms(Variable)):
            raise InvalidStep(f"the length of a sum must not depend on a variable: {self.size}")

    @property
    def assumptions(self) -> dict[str, bool]:
        return _ASSUMED.get(self.kind, {"real": True})

    @property
    def has_totals(self) -> bool:
        return self.kind in (Kind.INDICES, Kind.INTERVAL, Kind.MEASURE)

    def variables(self, names: str) -> list[Variable]:
        """A statement holds for all values of its variables."""
        return [Variable(name, self) for name in names.split()]

    def fresh(self) -> Variable:
        return Variable(f"_{next(_SERIALS)}", self)

    def holds(self, term: sp.Expr) -> bool:
        """Whether the term is evidently an element."""
        if getattr(term, "space", None) == self or self.kind is Kind.REALS:
            return True
        if self.kind is Kind.NATURALS:
            return bool(term.is_integer and term.is_nonnegative)
        if self.kind is Kind.INTEGERS:
            return bool(term.is_integer)
        if self.kind is Kind.GROUP:
            parts = sp.expand(term, deep=False).as_coefficients_dict().items()
            return all(c == 0 or (c.is_Integer and self._has(part)) for part, c in parts)
        if self.kind is Kind.INTERVAL:
            return self._is_between_corners(term)
        return self.kind is Kind.INDICES and term == 0 and bool(self.size.is_positive)

    def _has(self, term: sp.Basic) -> bool:
        return getattr(term, "space", None) == self

    def _is_between_corners(self, term: sp.Expr) -> bool:
        """A function that is affine in each variable takes its extremes at corners."""
        inputs = list(term.free_symbols)
        if not all(map(self._has, inputs)) or any(sp.diff(term, x, 2) != 0 for x in inputs):
            return False
        corners = product((sp.S.Zero, sp.S.One), repeat=len(inputs))
        values = [term.xreplace(dict(zip(inputs, corner))) for corner in corners]
        return all(value.is_Rational and 0 <= value <= 1 for value in values)


class Variable(sp.Symbol):
    """An element of a space: any one, or if it is fixed, one that the theorem is about."""

    space: Space
    is_fixed: bool

    def __new__(cls, name: str, space: Space, is_fixed: bool = False) -> Variable:
        made: Variable = sp.Symbol.__xnew__(cls, name, **space.assumptions)
        made.space = space
        made.is_fixed = is_fixed
        return made

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.name, self.space.name, self.space.kind.name, self.space.size, self.is_fixed)


UNIT = Space("unit interval", Kind.INTERVAL)
NATURALS = Space("naturals", Kind.NATURALS)
REALS = Space("reals", Kind.REALS)
OMEGA = Variable("omega", Space("outcomes", Kind.MEASURE))
"""The outcome on which random variables depend. It is left out where they are printed."""


class Total(sp.Expr):
    """The sum, integral or expectation of a body over one variable."""

    is_commutative = True
    is_number = False

    def __new__(cls, body: sp.Expr | int, variable: Variable) -> Total:
        if not variable.space.has_totals or variable.is_fixed:
            raise InvalidStep(f"there is no sum or integral over {variable}")
        return super().__new__(cls, sp.sympify(body), variable)

    @property
    def body(self) -> sp.Expr:
        return self._args[0]  # type: ignore[return-value]

    @property
    def variable(self) -> Variable:
        return self._args[1]  # type: ignore[return-value]


class _Opaque(sp.Function):
    """SymPy would evaluate a function at numbers by its name, and take our beta for Euler's."""

    is_number = False

    def _eval_evalf(self, prec: int) -> None:
        return None


class Generic(_Opaque):
    """A function about which nothing is known but what a theorem supposes."""

    space: ClassVar[Space | None] = None
    """Where its values lie, if they are more than numbers."""
    order_step: ClassVar[int] = 0
    """If not 0, the derivative in the last argument adds this to the first one."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if not self.order_step or argindex != len(self.args):
            raise InvalidStep(f"{self.func} has no derivative in that argument")
        return self.func(sp.Add(self._args[0], self.order_step), *self.args[1:])  # type: ignore[arg-type]


class Abbreviation(_Opaque):
    """A name for a longer expression."""

    def written_out(self) -> sp.Expr:
        raise NotImplementedError


class Covariance(Abbreviation):
    def written_out(self) -> sp.Expr:
        a, b, omega = self.args
        return Total(sp.Mul(a, b), omega) - Total(a, omega) * Total(b, omega)  # type: ignore[arg-type]


def generic(
    name: str, space: Space | None = None, order_step: int = 0, **assumptions: bool
) -> Callable[..., sp.Expr]:
    known = assumptions or (space.assumptions if space else {"real": True})
    members = {f"is_{fact}": value for fact, value in known.items()}
    return type(name, (Generic,), {"space": space, "order_step": order_step, **members})


def total(body: sp.Expr | int, *variables: Variable) -> sp.Expr:
    result = sp.sympify(body)
    for variable in reversed(variables):
        result = Total(result, variable)
    return result


def E(body: sp.Expr) -> sp.Expr:
    return Total(body, OMEGA)


def cov(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    return Covariance(a, b, OMEGA)


def var(a: sp.Expr) -> sp.Expr:
    return cov(a, a)


def delta(i: Variable, j: Variable) -> sp.Expr:
    """1 if the two indices are equal, and else 0."""
    if i.space != j.space or i.space.kind is not Kind.INDICES:
        raise InvalidStep(f"{i} and {j} are not indices of one set")
    return sp.KroneckerDelta(i, j)


def written_out(expr: sp.Expr) -> sp.Expr:
    """With no abbreviation, and a new name for each bound variable, so that none can be
    captured.
    """
    if isinstance(expr, Abbreviation):
        return written_out(expr.written_out())
    if isinstance(expr, Total):
        fresh = expr.variable.space.fresh()
        return Total(written_out(expr.body).xreplace({expr.variable: fresh}), fresh)
    if not expr.has(Abbreviation, Total):
        return expr
    return expr.func(*map(written_out, arguments(expr)))


def substituted(expr: sp.Expr, values: Mapping[Variable, sp.Expr]) -> sp.Expr:
    return written_out(expr).xreplace(values)


def free_variables(expr: sp.Basic) -> set[Variable]:
    if isinstance(expr, Variable):
        return set() if expr.is_fixed else {expr}
    found = set[Variable]().union(*map(free_variables, expr.args))
    return found - {expr.args[-1]} if isinstance(expr, Total | Covariance) else found
