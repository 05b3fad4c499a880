"""Choose the form of the error's law that fits a design and an integrand."""

from fractions import Fraction

import sympy as sp
from flint import fmpq_mpoly, fmpq_poly

from proofs.arithmetic.balls import to_fmpq
from proofs.arithmetic.fields import Rationals, as_fmpq, exact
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
from proofs.functions.piecewise import Piece
from proofs.functions.waves import ZERO


def _arcs(design: Design, f: sp.Expr) -> list[list[Arc]]:
    try:
        parts = summands(Rationals(), design, f)
    except OutOfField:
        raise NoKnownLaw(
            "the integrand is not piecewise polynomial with rational coefficients"
        ) from None
    curves = [[_arc(piece) for piece in part.pieces] for part in parts]
    return [arcs for arcs in curves if any(polynomial for _, polynomial in arcs)]


def _arc(piece: Piece) -> Arc:
    """A rational piece, stretched over (0, 1)."""
    width = exact(piece.right - piece.left)
    assert isinstance(width, Fraction), "a model in the rationals has rational breaks"
    polynomial = piece.wave.affine(0, width).parts.get(ZERO, fmpq_poly([]))
    return width, fmpq_poly([as_fmpq(c) for c in polynomial.coeffs()])


def _in_plane(polynomial: fmpq_poly, axis: int) -> fmpq_mpoly:
    return PLANE.from_dict(
        {(0, k) if axis else (k, 0): to_fmpq(c) for k, c in enumerate(polynomial.coeffs())}
    )


def independent_cells(design: Design, f: sp.Expr) -> list[Cells]:
    """Independent piecewise polynomials whose sum is the error: enough to draw from its law."""
    if additive_parts(unfolded(design, f)[1]) is None:
        return [plane_cells(design, f)]
    return [
        [(mass, _in_plane(polynomial, 0)) for mass, polynomial in arcs] for arcs in _arcs(design, f)
    ]


def error_law(design: Design, f: sp.Expr) -> Law:
    if additive_parts(unfolded(design, f)[1]) is None:
        return Surface(plane_cells(design, f))
    curves = _arcs(design, f)
    if all(polynomial.degree() <= 1 for arcs in curves for _, polynomial in arcs):
        return Spline([[(mass, exact(p(0)), exact(p(1))) for mass, p in arcs] for arcs in curves])
    if len(curves) == 1:
        return Curve(curves[0])
    if len(curves) == 2 and len(curves[0]) * len(curves[1]) <= 4096:
        cells = [
            (p_mass * q_mass, _in_plane(p, 0) + _in_plane(q, 1))
            for p_mass, p in curves[0]
            for q_mass, q in curves[1]
        ]
        return Surface(cells)
    raise NoKnownLaw("the error is a sum of more than two parts, not all of them piecewise linear")
