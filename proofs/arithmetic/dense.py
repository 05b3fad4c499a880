"""Polynomials and matrices over closed forms, with the part of FLINT's interface in use."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import zip_longest

from proofs.arithmetic.closed_forms import ClosedForm

Meter = Callable[[int], None]


def _size(entries: Sequence[ClosedForm]) -> int:
    return sum(len(entry.terms) for entry in entries)


class DensePolynomial:
    """Coefficients from the constant up. Each product is charged to ``meter``."""

    def __init__(self, coefficients: Sequence[object], meter: Meter) -> None:
        self._coefficients = [ClosedForm.of(c) for c in coefficients]
        while self._coefficients and not self._coefficients[-1]:
            self._coefficients.pop()
        self._meter = meter

    def _new(self, coefficients: Sequence[object]) -> DensePolynomial:
        return DensePolynomial(coefficients, self._meter)

    def coeffs(self) -> list[ClosedForm]:
        return self._coefficients

    def degree(self) -> int:
        return len(self._coefficients) - 1

    def __add__(self, other: object) -> DensePolynomial:
        right = other.coeffs() if isinstance(other, DensePolynomial) else [ClosedForm.of(other)]
        pairs = zip_longest(self.coeffs(), right, fillvalue=ClosedForm())
        return self._new([a + b for a, b in pairs])

    def __mul__(self, other: object) -> DensePolynomial:
        right = (other if isinstance(other, DensePolynomial) else self._new([other])).coeffs()
        self._meter(1 + _size(self.coeffs()) * _size(right))
        product = [ClosedForm()] * (len(self.coeffs()) + len(right))
        for i, a in enumerate(self.coeffs()):
            for j, b in enumerate(right):
                product[i + j] += a * b
        return self._new(product)

    def __call__(self, argument: object) -> DensePolynomial | ClosedForm:
        result = self._new([])
        for coefficient in reversed(self.coeffs()):
            result = result * argument + coefficient
        if isinstance(argument, DensePolynomial):
            return result
        return sum(result.coeffs(), ClosedForm())

    def derivative(self) -> DensePolynomial:
        return self._new([c * k for k, c in enumerate(self.coeffs())][1:])

    def integral(self) -> DensePolynomial:
        return self._new([0, *(c / (k + 1) for k, c in enumerate(self.coeffs()))])


class DenseMatrix:
    """A list of rows. Each product is charged to ``meter``."""

    def __init__(self, rows: Sequence[Sequence[object]], meter: Meter) -> None:
        self._rows = [[ClosedForm.of(entry) for entry in row] for row in rows]
        self._meter = meter

    def tolist(self) -> list[list[ClosedForm]]:
        return self._rows

    def entries(self) -> list[ClosedForm]:
        return [entry for row in self._rows for entry in row]

    def transpose(self) -> DenseMatrix:
        return DenseMatrix(list(zip(*self._rows)), self._meter)

    def __add__(self, other: DenseMatrix) -> DenseMatrix:
        rows = [[a + b for a, b in zip(x, y)] for x, y in zip(self._rows, other._rows)]
        return DenseMatrix(rows, self._meter)

    def __mul__(self, other: object) -> DenseMatrix:
        if not isinstance(other, DenseMatrix):
            return DenseMatrix([[a * other for a in row] for row in self._rows], self._meter)
        self._meter(1 + _size(self.entries()) * _size(other.entries()) // len(other._rows))
        columns = list(zip(*other._rows))
        rows = [[sum(a * b for a, b in zip(row, c)) for c in columns] for row in self._rows]
        return DenseMatrix(rows, self._meter)
