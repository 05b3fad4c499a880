"""Trigonometric polynomials on a shifted lattice: only frequencies of the dual lattice count."""

from fractions import Fraction

import sympy as sp

from proofs.arithmetic.fields import Field, Scalar
from proofs.functions.factors import model
from proofs.functions.separation import Product
from proofs.point_sets.point_set import Lattice

_MOST_RESIDUES = 1 << 14


def _spectrum(field: Field, factor: sp.Expr) -> dict[int, Scalar] | None:
    """The Fourier coefficients, if they are finitely many."""
    function, error = model(field, factor)
    if error is not None or len(function.pieces) > 1 or function.degree() > 0:
        return None
    waves = {
        rate / (2 * sp.pi * sp.I): polynomial.coeffs()[0]
        for rate, polynomial in function.pieces[0].wave.parts.items()
    }
    return {int(h): c for h, c in waves.items()} if all(h.is_Integer for h in waves) else None


def aliased_mean(field: Field, lattice: Lattice, f: Product, g: Product) -> Scalar | None:
    """The mean of E[f(u_i) g(u_j)] over all pairs, for f and g on the same coordinates.

    It is the sum of f's coefficient at h times g's at -h, over the h whose product with each
    generator is whole. None if a factor is no trigonometric polynomial.
    """
    origin = (Fraction(0),) * len(lattice.generators)
    sums = {origin: field.scalar(1)}
    for j in f:
        left, right = _spectrum(field, f[j]), _spectrum(field, g[j])
        if left is None or right is None or len(sums) * len(left) > _MOST_RESIDUES:
            return None
        earlier, sums = sums, {}
        for residues, total in earlier.items():
            for h in (h for h in left if -h in right):
                moved = tuple((r + h * z[j]) % 1 for r, z in zip(residues, lattice.generators))
                sums[moved] = total * left[h] * right[-h] + sums.get(moved, 0)
    return sums.get(origin, field.scalar(0))
