"""A shifted rank-1 lattice, each of whose components is uniform on the units modulo n."""

from fractions import Fraction
from math import prod

import numpy as np
import sympy as sp
from flint import fmpz

from proofs.arithmetic.columns import Array, Column, Lookup
from proofs.arithmetic.fields import Field, Scalar
from proofs.designs.design import Design, Symmetry, aligned
from proofs.functions.separation import Product
from proofs.pair_laws.translations import Comb


class RandomLattice(Design):
    """If j - i has the order r modulo n, a difference is uniform on the reduced fractions k/r."""

    n: int
    shift_invariant = True

    def __init__(self, n: int, s: int) -> None:
        self.n = n
        self.s = s
        self._orders = [int(r) for r in sp.divisors(n)]

    @property
    def symmetry(self) -> Symmetry:
        return Symmetry((self.n,))

    def effort(self) -> int:
        return 10_000 * len(self._orders)

    def _kernel(self, field: Field, f: sp.Expr, g: sp.Expr, order: int) -> Scalar:
        """By Moebius inversion of the sums over all multiples of 1/r."""
        weights = {r: int(fmpz(order // r).moebius_mu()) * r for r in self._orders if not order % r}
        total = sum(Comb(r).value(field, f, g) * weight for r, weight in weights.items() if weight)
        return total * field.scalar(Fraction(1, _totient(order)))

    def _moment(self, field: Field, f: Product, g: Product, order: int) -> Scalar:
        kernels = (self._kernel(field, a, b, order) for a, b in aligned(f, g))
        return prod(kernels, start=field.scalar(1))

    def pair_mean(self, field: Field, f: Product, g: Product) -> Scalar:
        total = sum(self._moment(field, f, g, r) * _totient(r) for r in self._orders)
        return total * field.scalar(Fraction(1, self.n))

    def law_keys(self, first: Array, second: Array) -> list[Array]:
        return [self.n // np.gcd(second - first, self.n)]

    def columns(
        self, field: Field, f: Product, g: Product, first: Array, second: Array, work: int
    ) -> list[Column]:
        (orders,) = self.law_keys(first, second)
        return [Lookup.of(lambda order: self._moment(field, f, g, order), orders)]


def _totient(r: int) -> int:
    return int(fmpz(r).euler_phi())
