"""Quantities of the points alone: the points, t-values, P_alpha, discrepancies and gains."""

from fractions import Fraction
from functools import cache
from itertools import combinations
from math import comb
from typing import Any

import numpy as np

from numerics.randomness.constants import Array
from proofs.arithmetic.values import Value, derive
from proofs.designs.scramble import Scramble
from proofs.errors import TooLarge
from proofs.merit import p_alpha as kernel_sum
from proofs.merit.discrepancy import BUDGET, KINDS, discrepancy_value
from proofs.merit.t_value import t_value as t_value_of
from proofs.merit.t_value import worst_projection
from proofs.variance.gains import gains_of, largest_gain
from verify import limits
from verify.comparing.charts import projection_chart
from verify.designs.design import Design, PointSet
from verify.designs.owen import owen
from verify.designs.randomization import randomized
from verify.errors import InputError, shorten, unknown
from verify.integrands.constants import read_rational
from verify.references.options import ALPHA, KIND, ORDER, WEIGHT
from verify.references.request import Answer, Request, quantity
from verify.results.number import Number, exact, graded, sampled

_NO_INTEGRAND = range(1)
_MOST_LISTED = 1 << 20
_MOST_GAINS = 1 << 16


def _fixed(request: Request) -> PointSet:
    """The points of a fixed design, or of one that only randomizes, folds or mirrors them."""
    design = request.given
    points = design.as_points("this") if design.is_fixed and not design.letter else None
    points = points or design.core.given_points
    if points is None or points.letter:
        raise InputError(
            f"{request.quantity} is a property of a fixed point set of a given size, and "
            f"{shorten(design)} has none"
        )
    if not design.is_fixed:
        request.remarks.append(f"This is of the fixed points, {shorten(points)}.")
    return points


def _replicate(request: Request) -> Array:
    design = request.design if request.randomize or not request.given.is_fixed else request.given
    return np.asarray(design.sample(seed=request.seed)[0])


@quantity(
    "points",
    integrands=_NO_INTEGRAND,
    chart=lambda request: projection_chart(_replicate(request)),
)
def points(request: Request) -> Answer:
    design = request.given
    if design.letter or design.count * design.s > _MOST_LISTED:
        raise InputError(
            "listing points needs a size of at most 2^20 coordinates; use head(...), or `sample` "
            "in Python"
        )
    if design.is_fixed and request.randomize is None:
        number = cache(lambda x: exact(x, request.digits))
        return [[number(x) for x in row] for row in _fixed(request).coordinates()], {}
    request.used_seed = True
    return [[sampled(x, None) for x in row] for row in _replicate(request).tolist()], {}


@quantity("t-value", integrands=_NO_INTEGRAND, options=(ORDER,))
def t_value(request: Request) -> Answer:
    fixed = _fixed(request).rational
    if not request.given.is_fixed:
        fixed = fixed.modulo_one()
    if fixed.modulo_one() is not fixed:
        raise InputError(
            f"a t-value counts points in half-open boxes, and {shorten(fixed)} has a coordinate "
            "of 1, which lies in none"
        )
    if (view := fixed.net_view()) is None:
        raise InputError(
            f"a t-value needs a prime power as the number of points, not {fixed.n}; take the "
            "first points with head(...)"
        )
    net, base = view
    if request.option(ORDER) is None:
        return exact(t_value_of(net, base, range(fixed.s))), {"base": base}
    order = limits.whole_number("the order of a projection", request.option(ORDER), 1, fixed.s)
    worst, projection = worst_projection(net, base, order)
    return exact(worst), {"base": base, "projection": [j + 1 for j in projection]}


def p_alpha_of(
    design: Design, alpha: int, weight: Fraction, digits: int, budget: int = kernel_sum.BUDGET
) -> tuple[Number, str]:
    """P_alpha of a randomized set, and the basis that its randomization respects."""
    if (merit := design.merit_laws()) is None:
        raise InputError(
            f"P_alpha belongs to a randomized point set, and {shorten(design)} is none"
        )
    laws, basis = merit
    (value,) = derive(
        lambda field: [kernel_sum.p_alpha(field, laws, alpha, weight, budget)], digits
    )
    if basis == "Fourier" and design.given_points and design.given_points.rounding:
        # Each factor is at most 1 + 4 weight, and its slope at most 20 weight.
        slope = 40 * design.s * weight * (1 + 4 * weight) ** design.s
        value = _widened(value, slope * design.given_points.rounding, digits)
    return graded(value, digits), basis


def _widened(value: Value, error: Fraction, digits: int) -> Value:
    """A value of rational points, as an enclosure for the irrational ones that they stand for."""
    midpoint, radius = value.interval(digits + 5)
    return Value("certified", None, midpoint, radius + error)


@quantity("p-alpha", integrands=_NO_INTEGRAND, options=(ALPHA, WEIGHT))
def p_alpha(request: Request) -> Answer:
    alpha = limits.whole_number("alpha", request.option(ALPHA, 2), 2, 40)
    weight = read_rational(request.option(WEIGHT, 1), "the weight")
    if weight < 0:
        raise InputError(f"the weight must not be negative, and is {weight}")
    fixed = _fixed(request)
    design = request.given if request.given.given_points else randomized(fixed, request.randomize)
    value, basis = p_alpha_of(design, alpha, weight, request.digits)
    if fixed.modulo_one() is not fixed:
        request.remarks.append(f"The {basis} functions have period 1, so they take 1 as 0.")
    return value, {"alpha": alpha, "weight": str(weight), "basis": basis}


def discrepancy_of(points: PointSet, kind: str, digits: int, budget: int = BUDGET) -> Number:
    # The wrap-around kernel has period 1, and its shortcut for groups needs the half-open cube.
    measured = points.modulo_one() if kind == "WD" else points
    found = discrepancy_value(measured.rational.exact_points, kind, digits, budget)
    if not points.rounding:
        return graded(found, digits)
    # Each kernel is at most 2, and so is its slope in either argument.
    slope = 4 * points.s * 2 ** (points.s + 1)
    return graded(_widened(found, slope * points.rounding, digits), digits)


@quantity("discrepancy", integrands=_NO_INTEGRAND, options=(KIND,))
def discrepancy(request: Request) -> Answer:
    given = str(request.option(KIND) or "CD")
    kind = {name.lower(): name for name in KINDS}.get(given.lower().replace("_", "-"))
    if kind is None:
        raise unknown("kind of discrepancy", given, KINDS)
    return discrepancy_of(_fixed(request), kind, request.digits), {"kind": kind, "squared": True}


@quantity("gains", integrands=_NO_INTEGRAND, headline="The largest gain:")
def gains(request: Request) -> Answer:
    """The value is the largest gain."""
    bare = request.given.is_fixed and not request.randomize
    design = request.used_design = owen(request.given) if bare else request.design
    laws = design.laws
    if not isinstance(laws, Scramble):
        raise InputError(
            f"gains belong to a set scrambled by owen or linear_scramble, and {shorten(design)} "
            "is none"
        )
    listed: list[dict[str, Any]] = []
    for order in range(1, design.s + 1):
        try:
            listed += _gains_of_order(laws, order, _MOST_GAINS - len(listed), request.digits)
        except TooLarge:
            request.remarks.append(
                f"Coefficients are listed for sets of up to {order - 1} coordinates; the maximum "
                "is over all."
            )
            break
    request.remarks.append("In each coordinate the last level listed stands for all finer ones.")
    largest = exact(largest_gain(laws), request.digits)
    return largest, {"maximum": largest, "coefficients": listed}


def _gains_of_order(laws: Scramble, order: int, room: int, digits: int) -> list[dict[str, Any]]:
    n = laws.points.n
    subsets = comb(laws.s, order)
    if subsets * n.bit_length() ** order > room or subsets * n > 1 << 25:
        raise TooLarge("there are too many to list")
    return [
        {"coordinates": [j + 1 for j in u], "levels": list(k), "gain": exact(gain, digits)}
        for u in combinations(range(laws.s), order)
        for k, gain in gains_of(laws, u).items()
    ]
