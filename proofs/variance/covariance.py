"""Means and covariances of averages over a design, for integrands that separate."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import sympy as sp

from proofs.arithmetic.columns import Array, products
from proofs.arithmetic.fields import Field, Rationals, Scalar, as_fmpq
from proofs.designs.design import Design, integral
from proofs.designs.strata import Independent
from proofs.errors import OutOfField, TooLarge
from proofs.functions.factors import is_rational
from proofs.functions.separation import Product, dimension_of
from proofs.functions.terms import terms_in
from proofs.variance.quadrature import Quadrature

_MOST_PAIRS_OF_TERMS = 1 << 18


def true_integral(field: Field, f: sp.Expr) -> Scalar:
    if isinstance(field, Quadrature):
        return field.mean(Independent(1, dimension_of(f)), f)
    return sum((c * integral(field, term) for c, term in terms_in(field, f)), field.scalar(0))


def mean(field: Field, design: Design, f: sp.Expr) -> Scalar:
    """The mean of the average of f over the design."""
    if isinstance(field, Quadrature):
        return field.mean(design, f)
    return sum((c * design.mean(field, term) for c, term in terms_in(field, f)), field.scalar(0))


def _partners(design: Design, left: list[Product], right: list[Product]) -> list[list[int]]:
    """For each term on the left, the positions of those on the right that it may correlate with."""

    def groups(term: Product) -> set[int]:
        # Unless the design works coordinate by coordinate, all coordinates are in one group.
        return {j if design.coordinatewise else 0 for j in term}

    users = defaultdict(set)
    for k, term in enumerate(right):
        for group in groups(term):
            users[group].add(k)
    return [sorted(set[int]().union(*(users[group] for group in groups(term)))) for term in left]


def _correlated(
    field: Field, design: Design, f: sp.Expr, g: sp.Expr, *, symmetric: bool
) -> Iterator[tuple[Scalar, Product, Product]]:
    """Pairs of terms that may be correlated; with ``symmetric``, each stands for its mirror too."""
    f_terms, g_terms = terms_in(field, f), terms_in(field, g)
    partners = _partners(design, [term for _, term in f_terms], [term for _, term in g_terms])
    count = sum(map(len, partners))
    if count > _MOST_PAIRS_OF_TERMS:
        raise TooLarge(
            f"the integrand has {count} pairs of terms with a coordinate in common, and the limit "
            f"is {_MOST_PAIRS_OF_TERMS}; simplify it, or sample it with `estimate`"
        )
    for i, (f_coefficient, f_term) in enumerate(f_terms):
        for k in partners[i]:
            if symmetric and k < i:
                continue
            g_coefficient, g_term = g_terms[k]
            multiplicity = 2 if symmetric and k > i else 1
            yield f_coefficient * g_coefficient * multiplicity, f_term, g_term


def covariance(field: Field, design: Design, f: sp.Expr, g: sp.Expr) -> Scalar:
    """The covariance of the averages of f and of g over the design."""
    if isinstance(field, Quadrature):
        return field.covariance(design, f, g)
    total = field.scalar(0)
    for coefficient, a, b in _correlated(field, design, f, g, symmetric=f == g):
        total += coefficient * _quickest_covariance(field, design, a, b)
    return total


def _quickest_covariance(field: Field, design: Design, a: Product, b: Product) -> Scalar:
    """A rational pair of terms takes the fast path, whatever the rest of the integrand needs."""
    if not isinstance(field, Rationals) and _is_rational_pair(design, a, b):
        rationals = field.remember("rationals", Rationals)
        with suppress(OutOfField):  # the points hold a parameter
            return field.scalar(as_fmpq(_term_covariance(rationals, design, a, b)))
    return _term_covariance(field, design, a, b)


def _is_rational_pair(design: Design, a: Product, b: Product) -> bool:
    # A point that is not uniform may sit on a break, where even a rational factor is irrational.
    if not isinstance(design.n, int) or not design.uniform:
        return False
    return all(map(is_rational, [*a.values(), *b.values()]))


def _term_covariance(field: Field, design: Design, a: Product, b: Product) -> Scalar:
    return design.pair_mean(field, a, b) - design.mean(field, a) * design.mean(field, b)


def pair_covariances(
    field: Field, design: Design, f: sp.Expr, g: sp.Expr, first: Array, second: Array
) -> Array:
    """Cov(f(u_i), g(u_j)) at each pair (i, j)."""
    size = len(second)
    work = max(size, design.point_count)
    total = np.full(size, field.scalar(0), dtype=object)

    def moments(a: Product, b: Product) -> Array:
        return products(field, design.columns(field, a, b, first, second, work), size)

    for coefficient, a, b in _correlated(field, design, f, g, symmetric=False):
        if design.uniform:
            means = np.array(integral(field, a) * integral(field, b), dtype=object)
        else:
            means = moments(a, {}) * moments({}, b)
        total += (moments(a, b) - means) * np.array(coefficient, dtype=object)
    return total
