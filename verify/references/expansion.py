"""The error of a shifted lattice as a series."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy as sp

from proofs.designs.shift import Shift, ShiftedLatticeOfAnySize
from proofs.error_laws.expansion import GENERIC, bernoulli_bound
from proofs.error_laws.fourier import dual_basis
from proofs.error_laws.series import (
    EulerMaclaurinSeries,
    LimitLaw,
    by_residue,
    fourier_sum,
    fourier_terms,
    shifted_lattice,
    variance_held,
)
from proofs.error_laws.shifted import additive_parts, grid_size, unfolded
from proofs.errors import Refusal
from proofs.functions.separation import coordinate
from verify import limits
from verify.comparing.derivation import variance_of
from verify.comparing.series_run import SeriesRun
from verify.designs.design import Row
from verify.errors import InputError, shorten
from verify.references.options import ORDER
from verify.references.request import Answer, Request, quantity
from verify.results.number import Number, exact, graded

_MOST_DUAL_DIMENSIONS = 32
_MOST_FOURIER_TERMS = 1000


@quantity("expansion", integrands=range(2), options=(ORDER,))
def expansion(request: Request) -> Answer:
    order = limits.whole_number("the order of an expansion", request.option(ORDER, 2), 1, 40)
    given = request.f.expr if request.integrands else GENERIC(coordinate(0))
    laws, f = unfolded(request.design.laws, given)
    lattice = shifted_lattice(laws)
    if lattice is None and not isinstance(laws, ShiftedLatticeOfAnySize):
        raise InputError(
            "an expansion needs a shifted lattice, such as shift(lattice(n, [1])), perhaps in "
            f"baker or antithetic; {shorten(request.design)} is none"
        )
    basis = dual_basis(lattice) if lattice and lattice.s <= _MOST_DUAL_DIMENSIONS else None
    parts = additive_parts(f)
    sizes = {j: size for j in parts or {} if (size := grid_size(laws, j)) is not None}
    offset = laws.points.point(0) if isinstance(laws, Shift) else (Fraction(0),) * laws.s
    if parts is not None and len(sizes) == len(parts):
        series = EulerMaclaurinSeries(parts, sizes, laws.s, order)
        value, details = _euler_maclaurin(request, series, offset)
    elif basis is not None:
        value, details = _fourier(request, f, basis, offset, order)
    else:
        raise InputError(
            "with a letter as size, an expansion needs z = 1 and a sum of one-variable "
            "functions; give the size a value"
        )
    return value, details if basis is None else {**details, "dual_basis": basis}


def _euler_maclaurin(request: Request, series: EulerMaclaurinSeries, offset: Row) -> Answer:
    letter = request.design.letter
    residues = series.residues(letter)
    classes = [series.terms(residue) for residue in residues]

    def number(forms: Sequence[sp.Expr]) -> Number:
        return exact(by_residue(letter, forms), request.digits)

    request.remarks.append(
        "U is the shift's place within its cell, uniform on (0, 1): the points are (i + U)/n."
    )
    details = {
        "form": "Euler-Maclaurin",
        "terms": [number(forms) for forms in zip(*classes)],
        "limit_law": [_limit_law(series, residue) for residue in residues],
        **_remainder(request, series, offset),
    }
    return number([sp.Add(*terms) for terms in classes]), details


def _remainder(request: Request, series: EulerMaclaurinSeries, offset: Row) -> dict[str, Any]:
    nothing = {"remainder_bound": None, "run": None}
    if not request.integrands:
        request.remarks.append(
            f"The remainder is at most ({bernoulli_bound(series.order + 1)})/n^{series.order + 1} "
            f"times the variation of the derivative of order {series.order}, with the (folded) "
            "integrand read as periodic."
        )
        return nothing
    try:
        bound = series.remainder_bound()
    except Refusal as reason:
        request.remarks.append(f"There is no bound on the remainder: {reason}.")
        return nothing
    run = SeriesRun(request.design, request.f, series, bound, offset)
    outcome = run.outcome() if run.is_affordable else None
    if outcome is None:
        request.remarks.append("The design is too large to be run in mpmath.")
    elif outcome["agrees"] is None:
        request.remarks.append(
            "The run leaves the series undecided: at this size and order, the bound on the "
            "remainder is as large as the series. Raise the order or the size."
        )
    return {"remainder_bound": exact(bound, request.digits), "run": outcome}


def _limit_law(series: EulerMaclaurinSeries, residue: int | None) -> dict[str, Any]:
    """Along the sizes of this residue."""
    modulus = None if residue is None else series.period
    details = {"residue": residue, "modulus": modulus, "order": None, "variable": None}
    try:
        limit = series.limit_law(residue)
    except Refusal:
        return {**details, "law": "not found: a derivative is unbounded"}
    if limit is None:
        small = f"the error is smaller than any power of 1/n up to the {series.searched_order}th"
        return {**details, "law": small}
    return {**details, "order": limit.order, "variable": exact(limit.variable), "law": _name(limit)}


def _name(limit: LimitLaw) -> str:
    if not limit.is_bernoulli:
        return "that of the variable"
    names = {1: "uniform", 2: "an affine image of the square of a uniform variable"}
    general = f"a multiple of the Bernoulli polynomial B_{limit.order} of a uniform variable"
    return names.get(limit.order, general)


def _fourier(
    request: Request, f: sp.Expr, basis: list[tuple[int, ...]], offset: Row, order: int
) -> Answer:
    if (2 * order + 1) ** len(basis) > 2 * _MOST_FOURIER_TERMS:
        raise InputError(
            f"order {order} in {len(basis)} dimensions has more than {_MOST_FOURIER_TERMS} Fourier "
            "terms; lower the order or the dimension"
        )
    digits = request.digits
    terms = fourier_terms(f, basis, offset, order, digits)
    variance = graded(variance_of(request.design, request.f, digits), digits)
    remark = (
        "The integrand is no sum of one-variable functions, so this is the Fourier form in the "
        "shift U: terms of the dual lattice within `order` steps of the basis."
    )
    if whole := Fraction(variance.decimal or 0):
        remark += f" They hold {float(variance_held(terms) / whole):.1%} of the variance."
    request.remarks.append(remark)
    listed = [{"h": h, "cos": graded(a, digits), "sin": graded(b, digits)} for h, a, b in terms]
    details = {"form": "Fourier", "terms": listed, "variance": variance}
    if (series := fourier_sum(terms)) is None:
        request.remarks.append("The amplitudes have no closed form, so the value is the variance.")
        return variance, details
    return exact(series, digits), details
