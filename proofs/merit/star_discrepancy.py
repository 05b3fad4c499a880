"""The star discrepancy of a small set, by trying every critical corner."""

from fractions import Fraction
from itertools import product
from math import prod

from proofs.point_sets.point_set import PointSet


def star_discrepancy(points: PointSet) -> Fraction:
    listed, worst = points.fractions(), Fraction(0)
    for corner in product(*({*column, Fraction(1)} for column in zip(*listed))):
        inside = sum(all(x < c for x, c in zip(point, corner)) for point in listed)
        closed = sum(all(x <= c for x, c in zip(point, corner)) for point in listed)
        worst = max(
            worst,
            prod(corner) - Fraction(inside, points.n),
            Fraction(closed, points.n) - prod(corner),
        )
    return worst
