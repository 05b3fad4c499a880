"""The sum over pairs of a product of columns, by the method that suits the field."""

from collections.abc import Sequence
from functools import reduce
from math import prod

import sympy as sp

from proofs.arithmetic.balls import mentions
from proofs.arithmetic.closed_forms import ClosedForm
from proofs.arithmetic.columns import RESIDUES_FROM, Array, Column, products
from proofs.arithmetic.fields import ClosedForms, Field, Rationals, Scalar


def sum_of_products(field: Field, columns: Sequence[Column], counts: Array, work: int) -> Scalar:
    """The sum of the columns' product, each pair taken ``counts`` times.

    ``work`` is the number of pairs in the whole job, of which this is a batch.
    """
    if isinstance(field, Rationals) and work * len(columns) >= RESIDUES_FROM:
        from proofs.arithmetic.residues import sum_by_residues

        return sum_by_residues(columns, counts)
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
