"""Moments up to the fourth, for sums of one-variable polynomials under scrambles and strata.

The errors of the coordinates are independent there, so their cumulants add.
"""

from itertools import pairwise

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_poly, nmod_mat

from proofs.arithmetic.balls import to_fmpq, to_sympy
from proofs.arithmetic.fields import Field, Scalar
from proofs.designs.blocks import Join, Supercube
from proofs.designs.design import Design, Size
from proofs.designs.digit_permutation import DigitPermutation
from proofs.designs.randomization import DigitalRandomization
from proofs.designs.scramble import LinearScramble, Scramble
from proofs.designs.strata import (
    Independent,
    LatinHypercube,
    ModifiedLatinHypercube,
    OrthogonalHypercube,
    Stratified,
)
from proofs.error_laws import shifted
from proofs.error_laws.digit_tuples import (
    Chain,
    LinearChain,
    NestedChain,
    PermutationChain,
    ShiftChain,
)
from proofs.error_laws.joint_moments import moment_of_sum, tree_of
from proofs.error_laws.shifted import NoKnownLaw
from proofs.errors import TooLarge
from proofs.functions.branches import X
from proofs.functions.factors import model
from proofs.functions.grids import fold, grid_mean
from proofs.functions.piecewise import Piecewise
from proofs.functions.separation import coordinate, factor_out
from proofs.point_sets.galois import prime_power
from proofs.point_sets.point_set import Net

HIGHEST_ORDER = 4
_HIGHEST_DEGREE = 40
_HIGHEST_JOINT_DEGREE = 8
_MOST_LISTED = 1 << 18


def error_moments(field: Field, design: Design, f: sp.Expr, order: int) -> list[Scalar]:
    """The central moments of the error, from order 0 up."""
    try:
        return shifted.error_moments(field, design, f, order)
    except NoKnownLaw:
        design, f = shifted.unfolded(design, f)
        parts = shifted.additive_parts(f)
        if parts is None or not design.uniform:
            raise
    if order > HIGHEST_ORDER:
        raise NoKnownLaw("under this design, moments are derived up to the fourth")
    each = [_cumulants(field, design, j, part) for j, part in parts.items()]
    second, third, fourth = (sum((own[k] for own in each), field.scalar(0)) for k in range(3))
    moments = [field.scalar(1), field.scalar(0), second, third, fourth + second * second * 3]
    return moments[: order + 1]


def _from_moments(second: Scalar, third: Scalar, fourth: Scalar) -> list[Scalar]:
    return [second, third, fourth - second * second * 3]


def _cumulants(field: Field, design: Design, j: int, part: sp.Expr) -> list[Scalar]:
    """Of the orders 2, 3 and 4, for the average of a function of coordinate j."""
    if isinstance(design, Supercube | Join):
        for inner in design.parts:
            if j < inner.s:
                moments = error_moments(field, inner, part.xreplace({X: coordinate(j)}), 4)
                return _from_moments(*moments[2:])
            j -= inner.s
    if isinstance(design, ModifiedLatinHypercube):
        function, error = model(field, part)
        if error is None:
            return _of_a_shifted_grid(field, function, design.n)
    if not part.is_polynomial(X) or sp.degree(part, X) > _HIGHEST_DEGREE:
        raise NoKnownLaw("under this design, it needs a sum of one-variable polynomials")
    if type(design) is Independent:
        return _of_strata(field, part, 1, design.n)
    if isinstance(design, LatinHypercube | OrthogonalHypercube):
        return _of_strata(field, part, design.n, design.n)
    if isinstance(design, Stratified):
        return _of_strata(field, part, design.k, design.n)
    if isinstance(design, DigitalRandomization):
        return _of_digits(field, design, j, part)
    raise NoKnownLaw("it needs a shifted lattice, a digital randomization, strata or a hypercube")


def _of_a_shifted_grid(field: Field, function: Piecewise, n: Size) -> list[Scalar]:
    centred = shifted.centred(fold(function, n), function.integral())
    return _from_moments(*shifted.additive_moments(field, [centred], 4)[2:])


def _of_strata(field: Field, part: sp.Expr, cells: Size, n: Size) -> list[Scalar]:
    """n independent points, with equally many in each of the cells."""
    t = sp.Dummy()

    def mean(polynomial: sp.Poly) -> sp.Poly:
        return sp.Poly(polynomial.integrate(t).eval(t, 1).as_expr(), t, X)

    in_cell = sp.Poly(part.xreplace({X: X + t / to_sympy(cells)}), t, X)
    centred = in_cell - mean(in_cell)
    second, third, fourth = (mean(centred**k) for k in (2, 3, 4))
    return [
        grid_mean(model(field, each.as_expr()).function, cells)
        * field.scalar(to_sympy(n) ** (1 - k))
        for k, each in zip((2, 3, 4), (second, third, fourth - 3 * second**2))
    ]


def _pivots(design: DigitalRandomization, j: int) -> list[bool] | None:
    """For a coset in a prime base, whether each digit is free of the earlier ones."""
    net = design.coset.group if design.coset else None
    if not isinstance(net, Net) or net.base != design.bases[j]:
        return None
    rows = [list(row) for row in net.matrices[j]]
    ranks = [0, *(nmod_mat(rows[: q + 1], net.base).rank() for q in range(len(rows)))]
    return [after > before for before, after in pairwise(ranks)]


def _of_digits(field: Field, design: DigitalRandomization, j: int, part: sp.Expr) -> list[Scalar]:
    base = design.bases[j]
    pivots = _pivots(design, j)
    kind: type[Chain]
    if isinstance(design, LinearScramble):
        kind = LinearChain
    elif isinstance(design, Scramble):
        kind = NestedChain
    else:
        kind = PermutationChain if isinstance(design, DigitPermutation) else ShiftChain
    if pivots is not None and isinstance(design, Scramble):
        while pivots and not pivots[-1]:  # a scramble makes digits that are not free random
            pivots.pop()
    elif pivots is not None and not all(pivots):
        pivots = None
    if pivots is not None and all(pivots) and kind is NestedChain:
        return _of_strata(field, part, base ** len(pivots), base ** len(pivots))
    if pivots is not None and not isinstance(design, Scramble):
        return _of_a_shifted_grid(field, model(field, part).function, base ** len(pivots))

    scale, rest = factor_out(sp.factor_terms(part), X)
    polynomial = sp.Poly(rest, X)
    is_simple = polynomial.domain.is_QQ or polynomial.domain.is_ZZ
    if not is_simple or polynomial.degree() > _HIGHEST_JOINT_DEGREE:
        raise NoKnownLaw("under this design, it needs rational polynomials of degree up to 8")
    if (kind is LinearChain and prime_power(base)[1] > 1) or (
        pivots is None and design.n > _MOST_LISTED
    ):
        raise NoKnownLaw("under this design, it needs a net in a prime base, or fewer points")
    p = fmpq_poly([to_fmpq(c) for c in reversed(polynomial.all_coeffs())])
    p -= p.integral()(1)

    def moment(k: int) -> fmpq:
        chain = kind(base, k, p.degree())
        if pivots is None:
            cells = design.cells(j, design.points.column(j, np.arange(design.n)))
            levels, sizes = tree_of(cells.tolist(), chain, design.depths[j])
        else:
            levels = [[dict.fromkeys(range(base if free else 1), 0)] for free in pivots]
            sizes = [design.n // base ** sum(pivots)]
        return moment_of_sum(chain, levels, sizes, p) / design.n**k

    # Coordinates of one kind are common, and each takes a while.
    key = ("moments", kind, base, str(p), (design, j) if pivots is None else tuple(pivots))
    try:
        moments = field.remember(key, lambda: [moment(k) for k in (2, 3, 4)])
    except TooLarge as limit:
        raise NoKnownLaw(str(limit)) from None
    scaled = (field.scalar(scale**k) * field.scalar(m) for k, m in zip((2, 3, 4), moments))
    return _from_moments(*scaled)
