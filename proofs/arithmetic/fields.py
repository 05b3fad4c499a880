"""Three arithmetics behind one interface, so that each formula is written once."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, Protocol, TypeVar, cast, overload

import sympy as sp
from flint import acb, acb_mat, acb_poly, fmpq, fmpq_mat, fmpq_poly

from proofs.arithmetic.balls import Exact as Exact
from proofs.arithmetic.balls import (
    Ratio,
    enclose,
    floor_of,
    is_identically_zero,
    mentions,
    sign,
    to_fmpq,
    to_rational,
)
from proofs.arithmetic.closed_forms import ClosedForm
from proofs.arithmetic.dense import DenseMatrix, DensePolynomial
from proofs.arithmetic.parameters import parameters_in
from proofs.errors import OutOfField, Undecided

T = TypeVar("T")


class Scalar(Protocol):
    """An element of a field: ``fmpq``, ``ClosedForm`` or ``acb``.

    The other operand is an int or an element of the same field. Which field that is shows only
    at run time, so operands are left untyped, here and in ``Polynomial`` and ``Matrix``.
    """

    def __neg__(self) -> Scalar: ...
    def __add__(self, other: Any, /) -> Scalar: ...
    def __radd__(self, other: int, /) -> Scalar: ...
    def __sub__(self, other: Any, /) -> Scalar: ...
    def __rsub__(self, other: int, /) -> Scalar: ...
    def __mul__(self, other: Any, /) -> Scalar: ...
    def __rmul__(self, other: int, /) -> Scalar: ...
    def __truediv__(self, other: Any, /) -> Scalar: ...
    def __rtruediv__(self, other: int, /) -> Scalar: ...
    def __pow__(self, exponent: int, /) -> Scalar: ...


class Polynomial(Protocol):
    """A polynomial over a field: ``fmpq_poly``, ``DensePolynomial`` or ``acb_poly``."""

    def coeffs(self) -> Sequence[Scalar]: ...
    def degree(self) -> int: ...
    def derivative(self) -> Polynomial: ...
    def integral(self) -> Polynomial: ...
    def __add__(self, other: Any, /) -> Polynomial: ...
    def __mul__(self, other: Any, /) -> Polynomial: ...
    def __call__(self, argument: Any, /) -> Any:
        """The value at a scalar, or the composition with a polynomial."""


class Matrix(Protocol):
    """A matrix over a field: ``fmpq_mat``, ``DenseMatrix`` or ``acb_mat``."""

    def entries(self) -> Sequence[Scalar]: ...
    def tolist(self) -> Sequence[Sequence[Scalar]]: ...
    def transpose(self) -> Matrix: ...
    def __add__(self, other: Any, /) -> Matrix: ...
    def __mul__(self, other: Any, /) -> Matrix: ...


def as_fmpq(value: Scalar) -> fmpq:
    """A scalar of ``Rationals``, under its own type."""
    return fmpq(cast(fmpq, value))


def as_acb(value: Scalar) -> acb:
    """A scalar of ``Balls``, under its own type."""
    return acb(cast(acb, value))


def as_acb_poly(polynomial: Polynomial) -> acb_poly:
    """A polynomial over ``Balls``, under its own type."""
    return cast(acb_poly, polynomial)


def padded_coefficients(field: Field, polynomial: Polynomial, count: int) -> list[Scalar]:
    """The coefficients from the constant up, with zeros added to make at least ``count``."""
    coefficients = list(polynomial.coeffs())
    return coefficients + [field.scalar(0)] * (count - len(coefficients))


@overload
def exact(number: Fraction | int | fmpq) -> Fraction: ...
@overload
def exact(number: sp.Expr) -> Fraction | sp.Expr: ...
def exact(number: Exact | fmpq) -> Fraction | sp.Expr:
    """``number`` in the normal form of ``Exact``."""
    if isinstance(number, sp.Expr) and not isinstance(number, sp.Rational):
        return number
    return Fraction(int(number.numerator), int(number.denominator))


class Field(ABC):
    """An arithmetic, with a memory of what was already derived in it."""

    digits: int | None = None
    """Those that the caller wants, if an enclosure may serve in place of an exact value."""

    def __init__(self) -> None:
        self._memory: dict[Hashable, Any] = {}

    def remember(self, key: Hashable, derive: Callable[[], T]) -> T:
        if key not in self._memory:
            self._memory[key] = derive()
        result: T = self._memory[key]
        return result

    def knows(self, key: Hashable) -> bool:
        return key in self._memory

    @abstractmethod
    def scalar(self, number: Exact | fmpq) -> Scalar: ...

    @abstractmethod
    def polynomial(self, coefficients: Sequence[Scalar]) -> Polynomial: ...

    @abstractmethod
    def matrix(self, rows: Sequence[Sequence[Scalar]]) -> Matrix: ...

    @abstractmethod
    def sign(self, value: Scalar) -> int:
        """The sign of a real scalar; raises ``Undecided`` rather than guess."""

    def vanishes(self, value: Scalar) -> bool:
        """Whether a real scalar is 0; one in parameters, whether it is 0 for all their values."""
        return self.sign(value) == 0

    def spend(self, operations: int) -> None:
        """Announce work, which a field with a budget may decline."""
        return None

    def floor(self, number: Exact) -> tuple[Exact, Exact]:
        """The whole and the fractional part."""
        number = exact(number)
        if isinstance(number, Fraction):
            return divmod(number, 1)
        whole = floor_of(number)
        part = number - whole
        return whole, (part if sign(part) else Fraction(0))

    def assume_size_from(self, least: Exact) -> None:
        """Note that a step holds only where the letter in the size is at least ``least``."""
        return None


class Rationals(Field):
    def scalar(self, number: Exact | fmpq) -> fmpq:
        if isinstance(number, sp.Expr) and not isinstance(number, sp.Rational):
            raise OutOfField
        return to_fmpq(number)

    def polynomial(self, coefficients: Sequence[Scalar]) -> fmpq_poly:
        return fmpq_poly(cast("list[fmpq]", list(coefficients)))

    def matrix(self, rows: Sequence[Sequence[Scalar]]) -> fmpq_mat:
        return fmpq_mat(cast("list[list[fmpq]]", [list(row) for row in rows]))

    def sign(self, value: Scalar) -> int:
        return sign(int(as_fmpq(value).numerator))


class ClosedForms(Field):
    """Gives up after ``budget`` products: by then the form is too long to be of use."""

    def __init__(self, budget: int = 150_000) -> None:
        super().__init__()
        self._budget = budget

    def spend(self, operations: int) -> None:
        self._budget -= operations
        if self._budget < 0:
            raise OutOfField

    def scalar(self, number: Exact | fmpq) -> ClosedForm:
        return ClosedForm.of(number)

    def polynomial(self, coefficients: Sequence[Scalar]) -> DensePolynomial:
        return DensePolynomial(coefficients, self.spend)

    def matrix(self, rows: Sequence[Sequence[Scalar]]) -> DenseMatrix:
        return DenseMatrix(rows, self.spend)

    def sign(self, value: Scalar) -> int:
        return sign(ClosedForm.of(value).real_part())

    def vanishes(self, value: Scalar) -> bool:
        expr = ClosedForm.of(value).real_part()
        return is_identically_zero(expr) if parameters_in(expr) else super().vanishes(value)


class Balls(Field):
    """Complex balls. Factors with no closed form are approximated to ``bits`` bits."""

    def __init__(self, bits: int) -> None:
        super().__init__()
        self.bits = bits
        self.approximated = False
        """Set once a factor was approximated, whose cost grows steeply with the bits."""
        self.is_final = False
        """Set once a step was taken that more bits would not improve."""
        self.working_bits = bits + 24
        """For steps that are cut short, where Arb would keep its whole precision."""

    def scalar(self, number: Exact | fmpq) -> acb:
        if isinstance(number, fmpq):
            return acb(number)
        return enclose(number)

    def polynomial(self, coefficients: Sequence[Scalar]) -> acb_poly:
        return acb_poly(cast("list[acb]", list(coefficients)))

    def matrix(self, rows: Sequence[Sequence[Scalar]]) -> acb_mat:
        return acb_mat(cast("list[list[acb]]", [list(row) for row in rows]))

    def sign(self, value: Scalar) -> int:
        real = as_acb(value).real
        if real > 0 or real < 0 or real.is_zero():
            return int(real > 0) - int(real < 0)
        raise Undecided(f"cannot tell the sign of {real.str(5)}")


class FinerResidues(Exception):
    """The formula depends on the size modulo ``modulus``."""

    def __init__(self, modulus: int) -> None:
        self.modulus = modulus


class Formulas(ClosedForms):
    """Closed forms in a letter that stands for the sizes in one residue class."""

    def __init__(self, letter: sp.Symbol, residue: int, modulus: int) -> None:
        super().__init__(budget=2_000_000)
        self.letter = letter
        self.residue = residue
        self.modulus = modulus
        self.valid_from = 1

    def floor(self, number: Exact) -> tuple[Exact, Exact]:
        if not isinstance(number, sp.Expr) or not mentions(number, self.letter):
            return super().floor(number)
        slope = sp.diff(number, self.letter)
        if not slope.is_Rational:
            raise Undecided(
                "a break at an irrational point or at a symbol gives no formula in the size"
            )
        if self.modulus % slope.q:
            raise FinerResidues(int(slope.q))
        _, part = super().floor(number.subs(self.letter, self.residue))
        return number - part, part

    def assume_size_from(self, least: Exact) -> None:
        self.valid_from = max(self.valid_from, int(sp.ceiling(least)))

    def sign(self, value: Scalar) -> int:
        """The sign for all large sizes, where the value is a rational function of the size."""
        expr = sp.cancel(sp.together(ClosedForm.of(value).real_part()))
        if not expr.is_rational_function(self.letter):
            return sign(expr.subs(self.letter, 97 * self.modulus + self.residue))
        top, bottom = (sp.Poly(part, self.letter) for part in expr.as_numer_denom())
        if top.domain.is_ZZ or top.domain.is_QQ:
            self.assume_size_from(max((root + 1 for root in top.ground_roots()), default=1))
        return sign(top.LC()) * sign(bottom.LC())


def to_expression(value: Scalar) -> sp.Expr:
    """A real scalar of an exact field, as SymPy's."""
    return value.real_part() if isinstance(value, ClosedForm) else to_rational(cast(Ratio, value))
