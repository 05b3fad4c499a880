"""The sum over pairs of a product of columns, by the method that suits the field."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import chain
from math import prod
from typing import Any, NoReturn

import sympy as sp

from proofs.arithmetic.balls import mentions
from proofs.arithmetic.closed_forms import ClosedForm
from proofs.arithmetic.columns import Array, Column, Lookup, products
from proofs.arithmetic.fields import Balls, ClosedForms, Field, Rationals, Scalar
from proofs.errors import OutOfField
from proofs.progress import report

COMPILED_FROM = 500_000
"""The work from which loading the compiled loops pays, in tenths of a computed entry."""


class SummingField(Field):
    """Its scalars are no numbers. It has its own kernels, and its own way to sum over pairs."""

    @abstractmethod
    def kernel(self, family: Any, index: int, f: sp.Expr, g: sp.Expr) -> Scalar:
        """E[f(u) g(v)] under one law of a family."""

    def column(self, family: Any, f: sp.Expr, g: sp.Expr, indices: Array) -> Column:
        return Lookup.of(lambda index: family.value(self, f, g, index), indices)

    def polynomial(self, coefficients: Sequence[Scalar]) -> NoReturn:
        raise OutOfField

    def matrix(self, rows: Sequence[Sequence[Scalar]]) -> NoReturn:
        raise OutOfField

    def sign(self, value: Scalar) -> NoReturn:
        raise OutOfField

    @abstractmethod
    def sum_of_products(self, columns: Sequence[Column], counts: Array) -> Scalar: ...


def mean_of_products(
    field: Field, batches: Iterable[tuple[Sequence[Column], Array]], work: int, repeats: int = 1
) -> Scalar:
    """The mean of the columns' product over ``work`` pairs, each taken ``counts`` times.

    The caller needs ``repeats`` such means, which share the cost of loading the compiled loops.
    """
    count = 0

    def counted() -> Iterator[tuple[Sequence[Column], Array]]:
        nonlocal count
        done = 0
        for columns, counts in batches:
            count += int(counts.sum())
            done += len(counts)
            yield columns, counts
            report(min(done, work), work)

    rest = counted()
    first = next(rest)
    entries = work * sum(2 if isinstance(column, Lookup) else 10 for column in first[0])
    if isinstance(field, Rationals | Balls) and repeats * entries >= COMPILED_FROM:
        from proofs.arithmetic.compiled_sums import compiled_sums

        sums = compiled_sums(field, chain([first], rest))
    else:
        sums = (sum_of_products(field, *batch) for batch in chain([first], rest))
    total = sum(sums, field.scalar(0))
    return total * field.scalar(Fraction(1, count))


def sum_of_products(field: Field, columns: Sequence[Column], counts: Array) -> Scalar:
    if isinstance(field, SummingField):
        return field.sum_of_products(columns, counts)
    if isinstance(field, ClosedForms):
        return _sum_by_classes(field, columns, counts)
    return (products(field, columns, len(counts)) * counts.astype(object)).sum()


def _sum_by_classes(field: Field, columns: Sequence[Column], counts: Array) -> Scalar:
    """Closed forms are dear, so pairs with the same factors are multiplied out once."""
    classes: dict[tuple[ClosedForm, ...], int] = {}
    for count, *factors in zip(counts.tolist(), *(column.values() for column in columns)):
        classes[tuple(factors)] = classes.get(tuple(factors), 0) + count
    for key in classes:
        # Products of exponentials are new each time; other products come from a cache.
        fresh = any(mentions(monomial, sp.exp) for factor in key for monomial in factor.terms)
        monomials = prod([len(factor.terms) for factor in key])
        field.spend(monomials * (20 if fresh else 1))
    parts = (reduce(ClosedForm.__mul__, key, ClosedForm.of(n)) for key, n in classes.items())
    return ClosedForm(term for part in parts for term in part.terms.items())
