"""A number that says how it is known."""

from __future__ import annotations

import operator
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from math import isfinite
from numbers import Rational, Real
from typing import Any, Literal, TypeAlias, cast

import numpy as np
import sympy as sp

from proofs.arithmetic.propagation import Operation, combined, order
from proofs.arithmetic.values import Value
from verify import limits
from verify.errors import InputError, own_errors, shorten
from verify.results.decimals import (
    decimal_text,
    error_text,
    exact_text,
    latex_decimal,
    rounded,
    sure_digits,
    to_error,
)

_LONGEST_TYPESET = 260

Grade: TypeAlias = Literal["exact", "certified", "estimated", "sampled"]
Operand: TypeAlias = "Number | int | Fraction | sp.Expr"
"""What keeps a grade in arithmetic. With a float, the result is a float."""


@dataclass(frozen=True, eq=False)
class Number:
    """A graded number, which formats, compares and calculates.

    Arithmetic with integers, fractions and other graded numbers gives a graded number of the
    weakest grade, with the errors added as if they all pointed one way. With a float it gives a
    float. Only an exact number equals a plain one. An order between overlapping enclosures raises
    ``UndecidedError``; estimates are ordered by their decimals.

    Attributes
    ----------
    grade : str
        ``exact``: a rational or a closed form; no float took part. ``certified``: an Arb
        enclosure; every printed digit is right. ``estimated``: computed in floats, and its
        error is a guess. ``sampled``: random, with a standard error.
    exact : sympy.Expr or None
        The value, if the grade is exact.
    decimal : str or None
        The value rounded to nearest; None for a formula in a letter.
    error : str or None
        How far ``decimal`` may be off: a bound, a guess or a standard error, by grade. An exact
        number has one only if its terms cancel so far that its digits could not be found.

    Examples
    --------
    >>> import verify
    >>> variance = verify.reference("variance", "lhs(4, 1)", "x1").value
    >>> f"{variance:.3e}", 768 * variance == 1, str(variance**2), variance < 0.01
    ('1.302e-03', True, '1/589824', True)
    """

    grade: Grade
    exact: sp.Expr | None
    decimal: str | None
    error: str | None = None

    def __float__(self) -> float:
        if self.decimal is None:
            raise InputError(f"{self} is a formula; substitute a size into `.exact`")
        return float(self.decimal)

    def __repr__(self) -> str:
        # SymPy's own repr raises on an integer of more than 4,300 digits.
        form = "None" if self.exact is None else shorten(exact_text(self.exact), 200)
        return (
            f"Number(grade={self.grade!r}, exact={form}, decimal={self.decimal!r}, "
            f"error={self.error!r})"
        )

    def __str__(self) -> str:
        if self.exact is not None:
            return exact_text(self.exact)
        if self.grade == "sampled" and self.decimal and self.error:
            centre, spread = Fraction(self.decimal), Fraction(self.error)
            return f"{decimal_text(to_error(centre, spread, 17))} +- {error_text(spread)}"
        return f"{self.decimal} +- {self.error}" if self.error else str(self.decimal)

    def __format__(self, spec: str) -> str:
        """As a decimal of any size if the format names a precision or a notation; else as text."""
        if self.decimal is None or not re.search(r"\.\d|[eEfFgG%]$", spec):
            return format(str(self), spec)
        value = Decimal(self.decimal)
        fits_a_double = abs(value.adjusted()) < 300 and not re.search(
            r"\.(1[6-9]|[2-9]\d|\d{3})", spec
        )
        if fits_a_double:
            return format(float(value), spec)
        if self.exact is not None:
            value = rounded(self._value.interval(limits.DIGITS)[0], limits.DIGITS)
        return format(value, spec)

    def _gist(self) -> str:
        """In a few characters, with its grade."""
        text = str(self)
        is_long = len(text) > 40 and self.decimal is not None
        return f"{format(self, '.10g') if is_long else shorten(text)} ({self.grade})"

    def _repr_latex_(self) -> str:
        """The formula for a notebook; a long one gives way to its decimal."""
        if self.exact is not None and (self.decimal is None or len(str(self)) <= _LONGEST_TYPESET):
            return f"${sp.latex(self.exact)}$"
        error = rf" \pm {latex_decimal(self.error)}" if self.error else ""
        return rf"${latex_decimal(self.decimal or '')}{error}\;\text{{({self.grade})}}$"

    @property
    def _value(self) -> Value:
        if self.exact is not None:
            return Value.exactly(self.exact)
        grade: Literal["certified", "estimated"] = (
            "certified" if self.grade == "certified" else "estimated"
        )
        return Value(grade, None, Fraction(self.decimal or 0), Fraction(self.error or 0))

    @property
    def _identity(self) -> object:
        if self.exact is None:
            return self.grade, self.decimal, self.error
        return self._value.interval(1)[0] if self.exact.is_Rational else self.exact

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Number):
            return bool(self._identity == other._identity)
        if isinstance(other, sp.Basic):
            return bool(self.exact == other)
        return bool(self._identity == other) if isinstance(other, Real) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity)

    def __int__(self) -> int:
        float(self)  # refuses a formula
        return int(self.exact if self.exact is not None else Fraction(self.decimal or 0))

    def __round__(self, digits: int | None = None) -> int | float:
        return round(float(self), digits)

    def __pos__(self) -> Number:
        return self

    def __neg__(self) -> Number:
        if self.decimal is None or Decimal(self.decimal) == 0:
            decimal = self.decimal
        else:
            decimal = self.decimal[1:] if self.decimal.startswith("-") else f"-{self.decimal}"
        return replace(self, exact=None if self.exact is None else -self.exact, decimal=decimal)

    def __abs__(self) -> Number:
        if self.exact is not None and self.decimal is None:
            return replace(self, exact=abs(self.exact))
        return -self if Decimal(self.decimal or 0) < 0 else self

    def sqrt(self) -> Number:
        """The square root, such as a standard deviation. ``numpy.sqrt`` calls it.

        Returns
        -------
        Number

        Examples
        --------
        >>> import verify
        >>> verify.reference("variance", "iid(3, 1)", "x1").value.sqrt().exact
        1/6
        """
        return self ** Fraction(1, 2)

    def __add__(self, other: Operand | float) -> Any:
        return _calculated(operator.add, self, other)

    def __radd__(self, other: Operand | float) -> Any:
        return _calculated(operator.add, other, self)

    def __sub__(self, other: Operand | float) -> Any:
        return _calculated(operator.sub, self, other)

    def __rsub__(self, other: Operand | float) -> Any:
        return _calculated(operator.sub, other, self)

    def __mul__(self, other: Operand | float) -> Any:
        return _calculated(operator.mul, self, other)

    def __rmul__(self, other: Operand | float) -> Any:
        return _calculated(operator.mul, other, self)

    def __truediv__(self, other: Operand | float) -> Any:
        return _calculated(operator.truediv, self, other)

    def __rtruediv__(self, other: Operand | float) -> Any:
        return _calculated(operator.truediv, other, self)

    def __pow__(self, other: Operand | float) -> Any:
        return _calculated(operator.pow, self, other)

    def __rpow__(self, other: Operand | float) -> Any:
        return _calculated(operator.pow, other, self)

    def __lt__(self, other: Operand | float) -> bool:
        return _compared(operator.lt, self, other)

    def __le__(self, other: Operand | float) -> bool:
        return _compared(operator.le, self, other)

    def __gt__(self, other: Operand | float) -> bool:
        return _compared(operator.gt, self, other)

    def __ge__(self, other: Operand | float) -> bool:
        return _compared(operator.ge, self, other)

    def _sympy_(self) -> sp.Expr:
        return self.exact if self.exact is not None else sp.Float(self.decimal)

    def to_json(self) -> dict[str, str | None]:
        """The four attributes as text, as in the command's JSON.

        Returns
        -------
        dict

        Examples
        --------
        >>> Number("certified", None, "0.5", "0.01").to_json()
        {'grade': 'certified', 'exact': None, 'decimal': '0.5', 'error': '0.01'}
        """
        text = None if self.exact is None else exact_text(self.exact)
        return {"grade": self.grade, "exact": text, "decimal": self.decimal, "error": self.error}


def _as_number(operand: object) -> Number | None:
    if isinstance(operand, Number):
        return operand
    is_exact = isinstance(operand, sp.Expr) and not operand.has(sp.Float)
    return exact(operand) if is_exact or isinstance(operand, Rational) else None


def _calculated(operation: Operation, left: object, right: object) -> Any:
    a, b = _as_number(left), _as_number(right)
    if a is None or b is None:
        plain = left if a is None else right
        if not isinstance(plain, Real | sp.Float):
            return NotImplemented
        return operation(float(cast(float, left)), float(cast(float, right)))
    if operation is operator.truediv and b.exact == 0:
        raise ZeroDivisionError("division by zero")
    lengths = (len(Decimal(each.decimal or 0).as_tuple().digits) for each in (a, b))
    digits = max(limits.DEFAULT_DIGITS, *lengths)
    with own_errors():
        result = graded(combined(operation, a._value, b._value, digits), digits)
    if "sampled" not in (a.grade, b.grade):
        return result
    if any(each.grade == "sampled" and each.error is None for each in (a, b)):
        return sampled(float(result), None)
    return replace(result, grade="sampled")


def _compared(relation: Operation, number: Number, operand: object) -> Any:
    if isinstance(operand, float) and not isfinite(operand):
        return relation(0.0, operand)
    other = _as_number(Fraction(operand) if isinstance(operand, float) else operand)
    if other is None:
        return NotImplemented
    if number == other:
        return relation(0, 0)
    float(number), float(other)  # refuses a formula
    a, b = number._value, other._value
    if "estimated" in (a.grade, b.grade):
        return relation(a.interval(30)[0], b.interval(30)[0])
    with own_errors():
        return relation(order(a, b), 0)


def graded(value: Value, digits: int = limits.DEFAULT_DIGITS) -> Number:
    if value.expr is not None and value.expr.free_symbols:
        # Plain symbols, so that the formula equals what SymPy reads from its text.
        return Number(
            "exact",
            value.expr.xreplace({x: sp.Symbol(str(x)) for x in value.expr.free_symbols}),
            None,
        )
    midpoint, radius = value.interval(digits + 5)
    if value.grade == "estimated":
        shown = to_error(midpoint, radius, digits)
    else:
        shown = sure_digits(midpoint, radius, digits)
    has_its_digits = radius == 0 or (shown != 0 and len(shown.as_tuple().digits) >= digits)
    if value.expr is not None and has_its_digits:
        return Number("exact", value.expr, decimal_text(shown))
    error = radius + abs(Fraction(shown) - midpoint)
    return Number(value.grade, value.expr, decimal_text(shown), error_text(error))


def may_be_zero(number: Number) -> bool:
    """Whether the number is not known to be 0, and has no digit that says otherwise."""
    if number.decimal is None or number.error is None or Decimal(number.error) == 0:
        return False
    return abs(Decimal(number.decimal)) <= Decimal(number.error)


def exact(value: Any, digits: int = limits.DEFAULT_DIGITS) -> Number:
    """A rational of any library, or a SymPy expression."""
    if not isinstance(value, sp.Basic):
        value = sp.Rational(int(value.numerator), int(value.denominator))
    return graded(Value.exactly(value), digits)


def sampled(
    value: float, error: float | None, *, whole: bool = False, unit: Fraction = Fraction(1)
) -> Number:
    """With ``whole``, or with no error, all digits of the floats are kept.

    Otherwise both may be in a ``unit`` that no double holds.
    """
    if not np.isfinite([value, error or 0]).all():
        raise InputError("the sampled values overflow a double; scale the integrand down")
    if error is None or whole:
        return Number(
            "sampled", None, repr(float(value)), None if error is None else repr(float(error))
        )
    centre, spread = Fraction(value) * unit, Fraction(error) * unit
    return Number("sampled", None, decimal_text(to_error(centre, spread, 17)), error_text(spread))
