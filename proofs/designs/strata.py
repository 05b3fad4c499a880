"""Independent points, cubic strata and Latin hypercubes (McKay, Beckman and Conover 1979).

Their rows are in random order, so all pairs of different points have one law.
"""

from fractions import Fraction
from math import prod

import sympy as sp

from proofs.arithmetic.fields import Field, Scalar
from proofs.designs.design import Exchangeable, Size, aligned
from proofs.functions.separation import Product
from proofs.pair_laws.cells import INDEPENDENT, Cells, Midpoints, SharedDigits, without
from proofs.pair_laws.translations import SAME, Comb


class Independent(Exchangeable):
    """Coordinates are independent of one another; a subclass says how each ties two points."""

    shift_invariant = True

    def __init__(self, n: Size, s: int) -> None:
        self.n, self.s = n, s

    def kernel(self, field: Field, f: sp.Expr, g: sp.Expr) -> Scalar:
        return INDEPENDENT.value(field, f, g)

    def apart(self, field: Field, f: Product, g: Product) -> Scalar:
        return prod((self.kernel(field, a, b) for a, b in aligned(f, g)), start=field.scalar(1))


class LatinHypercube(Independent):
    shift_invariant = False

    def kernel(self, field: Field, f: sp.Expr, g: sp.Expr) -> Scalar:
        return without(
            field, INDEPENDENT.value(field, f, g), Cells(self.n).value(field, f, g), self.n
        )


class ModifiedLatinHypercube(Independent):
    """One uniform shift serves all points (Ben-Ameur, L'Ecuyer and Lemieux 2004, Example 9)."""

    def kernel(self, field: Field, f: sp.Expr, g: sp.Expr) -> Scalar:
        return without(field, Comb(self.n).value(field, f, g), SAME.value(field, f, g), self.n)


class CenteredLatinHypercube(Independent):
    """Midpoints of the cells (Patterson 1954)."""

    uniform = shift_invariant = False

    @property
    def cells(self) -> Size:
        return self.n

    def diagonal_mean(self, field: Field, f: Product, g: Product) -> Scalar:
        kernels = (Midpoints(self.cells).value(field, a, b) for a, b in aligned(f, g))
        return prod(kernels, start=field.scalar(1))

    def kernel(self, field: Field, f: sp.Expr, g: sp.Expr) -> Scalar:
        same, drawn_again = (Midpoints(self.cells).value(field, f, g, law) for law in (0, 1))
        return same if self.cells == 1 else without(field, drawn_again, same, self.cells)


class Center(CenteredLatinHypercube):
    """Every coordinate is 1/2."""

    @property
    def cells(self) -> Size:
        return 1


class Stratified(Exchangeable):
    """One point in each of k^s cubes."""

    def __init__(self, k: Size, s: int) -> None:
        self.k = k
        self.n = k**s
        self.s = s
        self.coordinatewise = s == 1

    def apart(self, field: Field, f: Product, g: Product) -> Scalar:
        anywhere, in_one_cube = (
            prod((law.value(field, a, b) for a, b in aligned(f, g)), start=field.scalar(1))
            for law in (INDEPENDENT, Cells(self.k))
        )
        return without(field, anywhere, in_one_cube, self.n)


class OrthogonalHypercube(Exchangeable):
    """A Latin hypercube of k^2 points on an orthogonal array of strength 2 (Tang 1993).

    Two rows of the array agree in one coordinate at most, and in each with probability 1/(k + 1).
    """

    def __init__(self, k: int, s: int) -> None:
        self.k = k
        self.n = k * k
        self.s = s

    def apart(self, field: Field, f: Product, g: Product) -> Scalar:
        family = SharedDigits(self.k, 2)
        share = field.scalar(Fraction(1, self.k + 1))
        nowhere, total = field.scalar(1), field.scalar(1)
        for a, b in aligned(f, g):
            unlike, alike = (family.value(field, a, b, digits) for digits in (0, 1))
            total = total * unlike + nowhere * (alike - unlike) * share
            nowhere *= unlike
        return total
