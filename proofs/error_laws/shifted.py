"""The error as a function of the random shift, where that has a closed form."""

from collections import Counter, defaultdict
from fractions import Fraction
from functools import lru_cache
from math import comb, prod

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from proofs.arithmetic.balls import Exact, to_fmpq
from proofs.arithmetic.fields import Field, Scalar
from proofs.designs.design import Design
from proofs.designs.digital_shift import DigitalShift
from proofs.designs.images import Antithetic, Baker
from proofs.designs.shift import Shift, ShiftedLatticeOfAnySize
from proofs.errors import NotSeparable, Refusal
from proofs.functions.branches import X
from proofs.functions.factors import model
from proofs.functions.grids import fold
from proofs.functions.piecewise import Piecewise
from proofs.functions.separation import axes_of, coordinate, index_of, separate, variables
from proofs.functions.waves import Wave
from proofs.point_sets.groups import lattice_spanned_by
from proofs.point_sets.point_set import Lattice

PLANE = fmpq_mpoly_ctx.get(("t", "u"), "lex")
_MOST_ROTATIONS = 256
_MOST_CELLS = 1 << 16

Cells = list[tuple[Fraction, fmpq_mpoly]]
"""With each probability, the error as a polynomial in (t, u), uniform on the unit square."""


class NoKnownLaw(Refusal):
    """The law of the error has no form that can be derived."""


def unfolded(design: Design, f: sp.Expr) -> tuple[Design, sp.Expr]:
    """The design inside any mirrors and folds, and the integrand with those applied."""
    while isinstance(design, Antithetic | Baker):
        images = [
            f.xreplace({x: design.image(a, index_of(x)).xreplace({X: x}) for x in variables(f)})
            for a in range(design.maps)
        ]
        f = sp.Add(*images) / len(images)
        design = design.inner
    return design, f


def additive_parts(f: sp.Expr) -> dict[int, sp.Expr] | None:
    """The function of each coordinate, if f is their sum and a constant."""
    parts: dict[int, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    try:
        terms = separate(f)
    except NotSeparable:
        return None
    for coefficient, factors in terms:
        if len(factors) > 1:
            return None
        for j, factor in factors.items():
            parts[j] += coefficient * factor
    return dict(sorted(parts.items()))


def grid_size(design: Design, j: int) -> Exact | None:
    """N, if coordinate j is the multiples of 1/N, each equally often, plus one uniform shift."""
    if isinstance(design, ShiftedLatticeOfAnySize) and design.vector[j] == 1:
        return design.n
    if not isinstance(design, Shift | DigitalShift) or not design.coset:
        return None
    if isinstance(design, DigitalShift) and not design.fills_its_grid(j):
        return None
    return design.coset.group.denominators[j]


def summands(field: Field, design: Design, f: sp.Expr) -> list[Piecewise]:
    """For an additive f: functions of independent uniform variables, whose sum is the error."""
    design, f = unfolded(design, f)
    if (parts := additive_parts(f)) is None:
        raise NoKnownLaw("the integrand is not a sum of one-variable functions")
    errors = []
    for j, part in parts.items():
        function, error = model(field, part)
        if error is not None:
            raise NoKnownLaw(f"{part} is not piecewise polynomial, exponential or trigonometric")
        if (size := grid_size(design, j)) is not None:
            average = fold(function, size)
        elif isinstance(design, Shift) and design.n <= _MOST_ROTATIONS:
            turns = [function.rotated(point[j]) for point in design.points.fractions()]
            share = Wave.constant(field, field.scalar(Fraction(1, len(turns))))
            average = Piecewise.total(field, turns) * Piecewise.of(share)
        else:
            raise NoKnownLaw("the design is not one random shift of a lattice or of a few points")
        errors.append(centred(average, function.integral()))
    return errors


def centred(function: Piecewise, mean: Scalar) -> Piecewise:
    return function + Piecewise.of(Wave.constant(function.field, -mean))


def additive_moments(field: Field, parts: list[Piecewise], order: int) -> list[Scalar]:
    """The moments of the sum, from order 0 up."""
    total = [field.scalar(int(k == 0)) for k in range(order + 1)]
    for part in parts:
        moments = [field.scalar(1)]
        power = part
        for _ in range(order):
            moments.append(power.integral())
            power *= part
        # The summands are independent, so the binomial theorem gives the moments of their sum.
        total = [
            sum(total[i] * moments[k - i] * comb(k, i) for i in range(k + 1))
            for k in range(order + 1)
        ]
    return total


@lru_cache(maxsize=1)
def plane_cells(design: Design, f: sp.Expr) -> Cells:
    """For a polynomial in two coordinates of a shifted lattice.

    The error has the lattice as its periods, so one strip of shifts shows its whole law. Along
    the strip it is a polynomial until the next row of points wraps around.
    """
    design, f = unfolded(design, f)
    axes = axes_of(f)
    symbols = [coordinate(j) for j in axes]
    group = design.coset.group if isinstance(design, Shift) and design.coset else None
    if len(axes) != 2 or not isinstance(group, Lattice) or not f.is_polynomial(*symbols):
        raise NoKnownLaw(
            "the whole law is known for sums of one-variable functions under a shift, and for "
            "polynomials on two-dimensional lattices"
        )
    terms = sp.Poly(f, *symbols).as_dict()
    lattice = lattice_spanned_by([[generator[j] for j in axes] for generator in group.generators])
    if lattice.n > _MOST_CELLS or not all(c.is_Rational for c in terms.values()):
        raise NoKnownLaw(
            "the exact law in two dimensions needs rational coefficients and at most 2^16 points"
        )
    polynomial = PLANE.from_dict({powers: to_fmpq(c) for powers, c in terms.items()})
    return _cells_of_strip(polynomial, lattice)


def _cells_of_strip(polynomial: fmpq_mpoly, lattice: Lattice) -> Cells:
    t, u = PLANE.gens()
    width, height = lattice.denominators
    zero = PLANE.constant(0)

    def at(x: int, y: int) -> fmpq_mpoly:
        """The share in the average of the grid point (x, y), shifted by (t, u) grid steps."""
        return polynomial.compose((t + x) / width, (u + y) / height) / lattice.n

    rows = defaultdict(list)
    for x, y in zip(*(lattice.column(j, np.arange(lattice.n)).tolist() for j in (0, 1))):
        rows[y].append(x)
    average = sum((at(x, y) for y, row in rows.items() for x in row), zero)
    error = average - square_integral(polynomial)
    count = height * width // lattice.n
    seen: Counter[tuple[tuple[tuple[int, ...], fmpq], ...]] = Counter()
    for k in range(count):
        seen[tuple(error.terms())] += 1
        # One step up, the highest row of points re-enters at the bottom.
        wrapped = sum((at(x, 0) - at(x, height) for x in rows[height - 1 - k]), zero)
        error = error.compose(t, u + 1) + wrapped
    return [(Fraction(times, count), PLANE.from_dict(dict(key))) for key, times in seen.items()]


def square_integral(polynomial: fmpq_mpoly) -> fmpq:
    return sum((c / prod(int(k) + 1 for k in powers) for powers, c in polynomial.terms()), fmpq(0))


def error_moments(field: Field, design: Design, f: sp.Expr, order: int) -> list[Scalar]:
    """The moments of the error, from order 0 up. Its mean is 0, so they are central."""
    if additive_parts(unfolded(design, f)[1]) is not None:
        return additive_moments(field, summands(field, design, f), order)
    cells = field.remember(("cells", design, f), lambda: plane_cells(design, f))
    return [
        field.scalar(sum(to_fmpq(p) * square_integral(e**k) for p, e in cells))
        for k in range(order + 1)
    ]
