"""The dual lattice, on which the Fourier series of the error lives (L'Ecuyer and Tuffin 2009,
equation 6).
"""

from collections.abc import Sequence
from itertools import product
from math import lcm, prod

import sympy as sp
from flint import fmpz_mat

from proofs.arithmetic.fields import Field, Scalar
from proofs.functions.branches import X
from proofs.functions.factors import ONE
from proofs.functions.terms import terms_in
from proofs.pair_laws.cells import INDEPENDENT
from proofs.point_sets.point_set import Lattice

Vector = tuple[int, ...]


def dual_basis(lattice: Lattice) -> list[Vector]:
    """An LLL-reduced basis of the integer vectors h with h . v an integer for every point v."""
    s = lattice.s
    rank = len(lattice.generators)
    modulus = lcm(*lattice.denominators)
    rows = [
        [int(g[j] * modulus) for g in lattice.generators] + [int(j == k) for k in range(s)]
        for j in range(s)
    ]
    rows += [[modulus * (i == k) for k in range(rank + s)] for i in range(rank)]
    # In Hermite form, the rows that start with zeros span the relations.
    relations = [row[rank:] for row in fmpz_mat(rows).hnf().tolist()[rank:]]
    return [tuple(map(int, row)) for row in fmpz_mat(relations).lll().tolist()]


def short_vectors(basis: Sequence[Vector], reach: int) -> list[Vector]:
    """One of each pair h, -h whose coordinates in the basis are at most ``reach`` in size."""
    combinations = product(range(-reach, reach + 1), repeat=len(basis))
    vectors = {
        tuple(sum(z * b[j] for z, b in zip(zs, basis)) for j in range(len(basis)))
        for zs in combinations
    }
    return sorted(
        (h for h in vectors if h > (0,) * len(h)),
        key=lambda h: (prod(max(1, abs(k)) for k in h), h),
    )


def fourier_coefficient(field: Field, f: sp.Expr, h: Vector) -> Scalar:
    """The integral of f(x) exp(-2 pi i h . x), a complex scalar."""
    total = field.scalar(0)
    for coefficient, factors in terms_in(field, f):
        if all(k == 0 or j in factors for j, k in enumerate(h)):
            waves = (factor * sp.exp(-2 * sp.pi * sp.I * h[j] * X) for j, factor in factors.items())
            total += prod(
                (INDEPENDENT.value(field, wave, ONE) for wave in waves), start=coefficient
            )
    return total
