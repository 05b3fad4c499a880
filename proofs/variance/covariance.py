"""Means and covariances of averages over a design, for integrands that separate."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np
import sympy as sp
from flint import acb

from proofs.arithmetic.columns import Array, products
from proofs.arithmetic.fields import Balls, Field, Rationals, Scalar, as_acb, as_fmpq
from proofs.designs.design import Design, integral
from proofs.designs.strata import Independent
from proofs.errors import NotSeparable, OutOfField, TooLarge
from proofs.functions.exponentials import refuse_long_products
from proofs.functions.factors import is_rational
from proofs.functions.separation import Product, dimension_of, separate
from proofs.functions.terms import terms_in
from proofs.polygons import moments as polygons
from proofs.polygons.pieces import NotPolygonal
from proofs.variance.refinement import Refined

_MOST_PAIRS_OF_TERMS = 1 << 18


def _separates(*functions: sp.Expr) -> bool:
    try:
        for f in functions:
            separate(f)
    except NotSeparable:
        return False
    return True


def _on_polygons(derivation: Callable[[], Scalar], *functions: sp.Expr) -> Scalar:
    try:
        return derivation()
    except NotPolygonal:
        for f in functions:
            separate(f)  # its refusal names the part that does not separate
        raise


def true_integral(field: Field, f: sp.Expr) -> Scalar:
    if isinstance(field, Refined):
        return field.mean(Independent(1, dimension_of(f)), f)
    if not _separates(f):
        return _on_polygons(partial(polygons.integral, field, f), f)
    return sum((c * integral(field, term) for c, term in terms_in(field, f)), field.scalar(0))


def mean(field: Field, design: Design, f: sp.Expr) -> Scalar:
    """The mean of the average of f over the design."""
    if isinstance(field, Refined):
        return field.mean(design, f)
    if not _separates(f):
        return _on_polygons(partial(polygons.mean, field, design, f), f)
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
    if isinstance(field, Refined):
        return field.covariance(design, f, g)
    if not _separates(f, g):
        return _on_polygons(partial(polygons.covariance, field, design, f, g), f, g)
    total = field.scalar(0)
    for coefficient, a, b in _correlated(field, design, f, g, symmetric=f == g):
        total += coefficient * _quickest_covariance(field, design, a, b)
    return total


def _quickest_covariance(field: Field, design: Design, a: Product, b: Product) -> Scalar:
    """A rational pair of terms takes the fast path, whatever the rest of the integrand needs."""
    if not isinstance(field, Rationals) and _is_rational_pair(design, a, b):
        rationals = field.remember("rationals", Rationals)
        rationals.digits = field.digits
        with suppress(OutOfField):  # the points hold a parameter, or are too many
            return field.scalar(as_fmpq(_term_covariance(rationals, design, a, b)))
    refuse_long_products(field, [*a.values(), *b.values()])
    if not isinstance(field, Balls):
        return _term_covariance(field, design, a, b)
    # The terms of a real wave come in conjugate pairs, and so do their covariances.
    known: dict[object, acb] = field.remember(("covariances", design), dict)
    if (mirror := (_key(a, -sp.I), _key(b, -sp.I))) in known:
        return known[mirror].conjugate()
    found = known[_key(a, sp.I), _key(b, sp.I)] = as_acb(_term_covariance(field, design, a, b))
    return found


def _key(term: Product, i: sp.Expr) -> tuple[tuple[int, sp.Expr], ...]:
    return tuple((j, factor.xreplace({sp.I: i})) for j, factor in term.items())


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
