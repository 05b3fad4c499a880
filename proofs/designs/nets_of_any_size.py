"""Scrambled (0, m, s)-nets in base b, with m and b as letters, for polynomials.

By Owen (1997), n times a covariance is the sum, over sets u of coordinates and levels k, of a gain
times the part of the covariance at total level k. For r coordinates the gain is 0 up to level
m - r, and 1 from level m on.

The part of a polynomial at level k is a sum of terms b^(-e k). Over r coordinates these convolve,
so the part at total level k is a coefficient of a product of factors 1/(1 - z b^-e), which
partial fractions give for every k. That product has degree -r, so the same expression is 0 for
k = -1, ..., 1 - r; hence one formula holds for all m from 0.
"""

from collections import defaultdict
from fractions import Fraction
from functools import lru_cache
from math import comb, factorial

import sympy as sp

from proofs.arithmetic.columns import Array, Column
from proofs.arithmetic.fields import Field, Scalar
from proofs.arithmetic.parameters import Parameter
from proofs.arithmetic.regions import Region, form
from proofs.designs.design import Design, integral
from proofs.errors import Refusal, TooLarge
from proofs.functions.branches import X, branches
from proofs.functions.separation import Product

Exponents = tuple[int, ...]
Fractions = dict[tuple[int, int], sp.Expr]
"""The coefficient of 1/(1 - z b^-e)^(p + 1), by (e, p)."""

_MOST_EXPONENT_LISTS = 400


def stand_in(name: str) -> Parameter:
    """For m, b or b^m. No polynomial relates them, so they are treated as independent."""
    return Parameter(name, Region((name,), (form({name: Fraction(1)}),)))


class ScrambledNetOfAnySize(Design):
    def __init__(self, base: sp.Expr, m: sp.Expr, n: sp.Expr, s: int) -> None:
        """``n`` stands for base^m."""
        self.base = base
        self.m = m
        self.n = n
        self.s = s

    def pair_mean(self, field: Field, f: Product, g: Product) -> Scalar:
        shared = sorted(f.keys() & g.keys())
        rest = integral(field, {j: a for j, a in {**f, **g}.items() if j not in shared})
        terms: dict[Exponents, Scalar] = {(): rest}
        for j in shared:
            terms = self._with_coordinate(field, terms, _cell_moments(f[j], g[j]))
        total = terms.pop(())
        for exponents, weight in terms.items():
            total += weight * field.scalar(_gained(exponents, self.base, self.m, self.n))
        return total

    def _with_coordinate(
        self, field: Field, terms: dict[Exponents, Scalar], moments: dict[int, sp.Expr]
    ) -> dict[Exponents, Scalar]:
        """A coordinate is outside u and gives its two means, or inside with one exponent."""
        means = field.scalar(sp.Add(*moments.values()))
        longer: dict[Exponents, Scalar] = defaultdict(lambda: field.scalar(0))
        for exponents, weight in terms.items():
            longer[exponents] += weight * means
            for e in sorted(moments.keys() - {0}):
                level_zero = field.scalar(moments[e] * (self.base**-e - 1))
                longer[tuple(sorted((*exponents, e)))] += weight * level_zero
        if len(longer) > _MOST_EXPONENT_LISTS:
            raise TooLarge("the formula would be too long; lower the degree, or give m a value")
        return dict(longer)

    def columns(
        self, field: Field, f: Product, g: Product, first: Array, second: Array, work: int
    ) -> list[Column]:
        raise Refusal("this needs the points themselves; give the size a value")

    def law_keys(self, first: Array, second: Array) -> list[Array]:
        raise Refusal("this needs the points themselves; give the size a value")


def _polynomial(factor: sp.Expr) -> sp.Expr:
    pieces = branches(factor)
    if len(pieces) > 1 or not pieces[0].expr.is_polynomial(X):
        raise Refusal(
            f"a net has a formula in its size for polynomials only, and the factor {factor} is "
            "none; give the size a value"
        )
    return pieces[0].expr


@lru_cache(maxsize=1024)
def _cell_moments(f: sp.Expr, g: sp.Expr) -> dict[int, sp.Expr]:
    """The mean over cells of width h of the product of the two cell means, by powers of h."""
    h = sp.Dummy()

    def cell_mean(factor: sp.Expr) -> sp.Expr:
        primitive = sp.Poly(_polynomial(factor), X).integrate().as_expr()
        return sp.expand((primitive.subs(X, X + h) - primitive) / h)

    moments: dict[int, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for (degree, e), c in sp.Poly(cell_mean(f) * cell_mean(g), X, h).terms():
        # Faulhaber's formula for the mean of x^degree over the left ends of the cells.
        for i in range(degree + 1):
            moments[e + i] += c * comb(degree, i) * sp.bernoulli(i, 0) / (degree - i + 1)
    return {e: c for e, c in moments.items() if sp.expand(c) != 0}


@lru_cache(maxsize=4096)
def _partial_fractions(exponents: Exponents, b: sp.Expr) -> Fractions:
    *others, last = exponents
    if not others:
        return {(last, 0): sp.S.One}
    result: Fractions = defaultdict(lambda: sp.S.Zero)
    for (e, p), c in _partial_fractions(tuple(others), b).items():
        if e == last:
            result[e, p + 1] += c
            continue
        # 1/((1 - q z)(1 - r z)) = share/(1 - q z) + (1 - share)/(1 - r z), used p + 1 times.
        share = 1 / (1 - b ** (e - last))
        for i in range(p + 1):
            result[e, p - i] += c * share * (1 - share) ** i
        result[last, 0] += c * (1 - share) ** (p + 1)
    return {key: sp.factor(c) for key, c in result.items()}


def _gain(b: sp.Expr, r: int, d: int) -> sp.Expr:
    """The gain of r coordinates at the level m - d, for 0 < d < r (Owen 1997, Theorem 2)."""
    alternating = sp.Add(*(comb(r, j) * (-b) ** j for j in range(d + 1)))
    return 1 + ((-b) ** d * comb(r - 1, d) - alternating) / (1 - b) ** r


def _binomial(top: sp.Expr, k: int) -> sp.Expr:
    return sp.Mul(*(top - i for i in range(k))) / factorial(k)


@lru_cache(maxsize=4096)
def _gained(exponents: Exponents, b: sp.Expr, m: sp.Expr, n: sp.Expr) -> sp.Expr:
    """The sum over levels k of the gain times the convolution of the b^(-e k), over n."""
    r = len(exponents)
    total = sp.S.Zero
    for (e, p), c in _partial_fractions(exponents, b).items():
        # The coefficient of z^k is C(k + p, p) b^(-e k), and b^(-e m) = n^-e is taken out.
        from_m_on = (_binomial(m - 1 + p - i, p - i) / (1 - b**-e) ** (i + 1) for i in range(p + 1))
        below_m = (_gain(b, r, d) * _binomial(m - d + p, p) * b ** (e * d) for d in range(1, r))
        total += sp.factor(c * sp.Add(*from_m_on, *below_m)) / n ** (e + 1)
    return total
