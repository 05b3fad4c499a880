"""The star discrepancy of a small set, by trying every critical corner."""

from fractions import Fraction
from itertools import product
from math import prod

from proofs.point_sets.point_set import PointSet


def star_discrepancy(points: PointSet) -> Fraction:
    listed = points.fractions()
    worst = Fraction(0)
    for corner in product(*({*column, Fraction(1)} for column in zip(*listed))):
        inside = sum(all(x < c for x, c in zip(point, corner)) for point in listed)
        closed = sum(all(x <= c for x, c in zip(point, corner)) for point in listed)
        volume = prod(corner, start=Fraction(1))
        worst = max(worst, volume - Fraction(inside, points.n), Fraction(closed, points.n) - volume)
    return worst
