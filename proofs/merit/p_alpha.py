"""P_alpha with product weights: -1 + the mean over differences d of prod_j (1 + weight omega(d_j)).

For a shift, omega sums |h|^-alpha over the Fourier modes (Sloan and Joe 1994); for digital
randomizations, it sums b^(-alpha floor(log_b k)) over the Walsh modes (Dick and Pillichshammer
2010).
"""

from collections.abc import Callable
from fractions import Fraction
from math import factorial

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_poly

from proofs.arithmetic.columns import Array, Lookup, Table
from proofs.arithmetic.fields import Field, Rationals, Scalar
from proofs.arithmetic.sums import mean_of_products
from proofs.designs.design import batch_rows
from proofs.designs.randomization import Randomization
from proofs.designs.scramble import Scramble
from proofs.errors import Refusal, TooLarge

BUDGET = 1 << 28


def p_alpha(
    field: Field, design: Randomization, alpha: int, weight: Fraction, budget: int = BUDGET
) -> Scalar:
    """``design`` is a ``Shift``, or a ``Scramble`` for the Walsh form."""
    if not isinstance(design, Scramble):
        if alpha % 2:
            raise Refusal(
                f"on a lattice P_alpha has a closed form only for even alpha, not {alpha}"
            )
        field.scalar(sp.pi)  # leave a field without it at once
    work, batches = design.pairs(batch_rows(design.s))
    if work * design.s > budget * (8 if isinstance(field, Rationals) else 1):
        raise TooLarge(f"P_alpha needs {work * design.s} kernel values, which is too many")
    field.spend(work * design.s * 4)

    def columns(first: Array, second: Array) -> list[Lookup]:
        keys = design.law_keys(first, second)
        return [_column(field, design, j, key, alpha, weight, work) for j, key in enumerate(keys)]

    jobs = ((columns(first, second), counts) for first, second, counts in batches)
    return mean_of_products(field, jobs, work) - 1


def _walsh_factor(
    field: Field, base: int, depth: int, alpha: int, weight: Fraction
) -> Callable[[int], Scalar]:
    """As a function of the number of leading digits that two points share."""
    peak = Fraction(base**alpha * (base - 1), base**alpha - base)

    def factor(shared: int) -> Scalar:
        omega = peak
        if shared < depth:
            omega -= (peak + 1) / base ** (shared * (alpha - 1))
        return field.scalar(1 + weight * omega)

    return factor


def _fourier_factor(
    field: Field, denominator: int, alpha: int, weight: Fraction
) -> Callable[[int], Scalar]:
    """As a function of the numerator of the difference of two points."""
    bernoulli = fmpq_poly.bernoulli_poly(alpha)
    scale = field.scalar(-weight * (-4 * sp.pi**2) ** (alpha // 2) / factorial(alpha))
    return lambda k: 1 + scale * field.scalar(bernoulli(fmpq(k, denominator)))


def _column(
    field: Field,
    design: Randomization,
    j: int,
    laws: Array,
    alpha: int,
    weight: Fraction,
    work: int,
) -> Lookup:
    """1 + weight omega in coordinate j, at each of the pair laws ``laws``."""
    if isinstance(design, Scramble):
        base = design.bases[j]
        size = design.depths[j] + 1
        factor = _walsh_factor(field, base, design.depths[j], alpha, weight)
    else:
        base = 0
        size = design.points.denominators[j]
        factor = _fourier_factor(field, size, alpha, weight)
    # A table of all laws pays only if there are about as many pairs to use it.
    if size > min(work, 1 << 20) + 65:
        return Lookup.of(factor, laws)
    table = field.remember(
        ("p-alpha", base, size, alpha, weight), lambda: Table([[factor(q)] for q in range(size)])
    )
    return Lookup(table, laws.astype(np.int64))
