"""Cells of a piecewise function as vectors in one small space.

A cell without a break is a combination of monomials; a cell with one is a basis element itself.
"""

from typing import TypeAlias

import sympy as sp

from proofs.arithmetic.fields import Field, Scalar
from proofs.functions.piecewise import Piecewise
from proofs.functions.waves import Wave

Element: TypeAlias = Piecewise | tuple[sp.Expr, int]
"""A cell that holds a break, or (rate, k) for t^k exp(rate t)."""


def coordinates(cell: Piecewise, positions: dict[Element, int]) -> dict[int, Scalar]:
    if len(cell.pieces) > 1:
        return {positions.setdefault(cell, len(positions)): 1}
    return {
        positions.setdefault((rate, k), len(positions)): coefficient
        for rate, polynomial in cell.pieces[0].wave.parts.items()
        for k, coefficient in enumerate(polynomial.coeffs())
    }


def inner_product(field: Field, a: Element, b: Element) -> Scalar:
    if isinstance(b, Piecewise):
        return (a * b).integral() if isinstance(a, Piecewise) else inner_product(field, b, a)
    rate, k = b
    if not isinstance(a, Piecewise):
        rate, k = rate + a[0], k + a[1]
        a = field.remember("one", lambda: Piecewise.of(Wave.monomial(field, 0)))
    powers = field.remember(
        ("powers", a, rate), lambda: [a * Piecewise.of(Wave.monomial(field, 0, rate))]
    )
    while len(powers) <= k:
        powers.append(powers[-1] * Piecewise.of(Wave.monomial(field, 1)))
    return powers[k].integral()
