"""Choose the form of the error's law that fits a design and an integrand."""

import sympy as sp
from flint import fmpq_mpoly, fmpq_poly

from proofs.arithmetic.balls import to_fmpq
from proofs.arithmetic.fields import Rationals, exact
from proofs.designs.design import Design
from proofs.error_laws.curves import Arc, Curve
from proofs.error_laws.law import Law
from proofs.error_laws.shifted import (
    PLANE,
    Cells,
    NoKnownLaw,
    additive_parts,
    plane_cells,
    summands,
    unfolded,
)
from proofs.error_laws.splines import Spline
from proofs.error_laws.surfaces import Surface
from proofs.errors import OutOfField
from proofs.functions.waves import ZERO


def _arcs(design: Design, f: sp.Expr) -> list[list[Arc]]:
    try:
        parts = summands(Rationals(), design, f)
    except OutOfField:
        raise NoKnownLaw(
            "the integrand is not piecewise polynomial with rational coefficients"
        ) from None
    arcs = [
        [(b - a, w.affine(0, b - a).parts.get(ZERO, fmpq_poly([]))) for a, b, w in p.pieces]
        for p in parts
    ]
    return [own for own in arcs if any(polynomial != 0 for _, polynomial in own)]


def _in_plane(polynomial: fmpq_poly, axis: int) -> fmpq_mpoly:
    return PLANE.from_dict(
        {(0, k) if axis else (k, 0): to_fmpq(c) for k, c in enumerate(polynomial.coeffs())}
    )


def independent_cells(design: Design, f: sp.Expr) -> list[Cells]:
    """Independent piecewise polynomials whose sum is the error: enough to draw from its law."""
    if additive_parts(unfolded(design, f)[1]) is None:
        return [plane_cells(design, f)]
    return [
        [(mass, _in_plane(polynomial, 0)) for mass, polynomial in own] for own in _arcs(design, f)
    ]


def error_law(design: Design, f: sp.Expr) -> Law:
    if additive_parts(unfolded(design, f)[1]) is None:
        return Surface(plane_cells(design, f))
    arcs = _arcs(design, f)
    if all(polynomial.degree() <= 1 for own in arcs for _, polynomial in own):
        return Spline([[(mass, exact(p(0)), exact(p(1))) for mass, p in own] for own in arcs])
    if len(arcs) == 1:
        return Curve(arcs[0])
    if len(arcs) == 2 and len(arcs[0]) * len(arcs[1]) <= 4096:
        return Surface(
            [(m * k, _in_plane(p, 0) + _in_plane(q, 1)) for m, p in arcs[0] for k, q in arcs[1]]
        )
    raise NoKnownLaw("the error is a sum of more than two parts, not all of them piecewise linear")
