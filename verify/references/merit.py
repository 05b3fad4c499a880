"""Quantities of the points alone: the points, t-values, P_alpha, discrepancies and gains."""

from fractions import Fraction
from itertools import combinations
from math import comb
from typing import Any

from flint import fmpq

from proofs.arithmetic.values import derive
from proofs.designs.scramble import Scramble
from proofs.designs.shift import Shift
from proofs.errors import TooLarge
from proofs.merit import p_alpha as kernel_sum
from proofs.merit.discrepancy import BUDGET, KINDS, squared_discrepancy
from proofs.merit.t_value import t_value as t_value_of
from proofs.merit.t_value import worst_projection
from proofs.point_sets.groups import digital_coset
from proofs.point_sets.point_set import PointSet
from proofs.variance.gains import gains_of, largest_gain
from verify import limits
from verify.designs.description import Design, arguments, is_fixed, kind_of
from verify.designs.registry import RANDOMIZATIONS, laws_of
from verify.designs.resolution import (
    modulo_one,
    own_bases,
    randomization,
    randomized,
    reaches_one,
    sole_prime,
    underlying_points,
)
from verify.errors import InputError, shorten
from verify.language.integrand import read_rational
from verify.language.syntax import unknown
from verify.references.request import Answer, Request
from verify.results.number import Number, exact, graded, sampled

_MOST_LISTED = 1 << 20
_MOST_GAINS = 4096


def _fixed(request: Request) -> Design:
    points = underlying_points(request.given)
    if points is None:
        raise InputError(
            f"{request.quantity} is a property of a fixed point set of a given size, and "
            f"{shorten(request.given)} has none"
        )
    if not is_fixed(request.given):
        request.remarks.append(f"This is of the fixed points, {shorten(points)}.")
    return points


def points(request: Request) -> Answer:
    design = request.given
    if not isinstance(design.n, int) or design.n * design.s > _MOST_LISTED:
        raise InputError(
            "listing points needs a size of at most 2^20 coordinates; use head(...), or `sample` "
            "in Python"
        )
    if is_fixed(design) and request.randomize is None:
        known: dict[Fraction, Number] = {}
        rows = laws_of(_fixed(request)).fractions()
        return [
            [known.get(x) or known.setdefault(x, exact(x, request.digits)) for x in row]
            for row in rows
        ], {}
    request.used_seed = True
    return [
        [sampled(x, None) for x in row]
        for row in request.design.sample(seed=request.seed)[0].tolist()
    ], {}


def net_view(points: Design) -> tuple[PointSet, int] | None:
    """The set as a digital net if it is a coset of one, else as it is; and its base.

    None if the number of points is no prime power.
    """
    own: PointSet = laws_of(points)
    base = sole_prime(points.n) or (own_bases(points)[0] if points.n == 1 else None)
    if base is None:
        return None
    coset = digital_coset(own, base)
    return coset.group if coset else own, base


def t_value(request: Request) -> Answer:
    fixed = _fixed(request)
    if kind_of(request.given) in RANDOMIZATIONS:
        fixed = modulo_one(fixed)
    if reaches_one(fixed):
        raise InputError(
            f"a t-value counts points in half-open boxes, and {shorten(fixed)} has a coordinate "
            "of 1, which lies in none"
        )
    if (view := net_view(fixed)) is None:
        raise InputError(
            f"a t-value needs a prime power as the number of points, not {fixed.n}; take the "
            "first points with head(...)"
        )
    if request.options.get("order") is None:
        return exact(t_value_of(*view, range(fixed.s))), {"base": view[1]}
    order = limits.whole_number("the order of a projection", request.options["order"], 1, fixed.s)
    worst, projection = worst_projection(*view, order)
    return exact(worst), {"base": view[1], "projection": [j + 1 for j in projection]}


def p_alpha_of(
    design: Design, alpha: int, weight: Fraction, digits: int, budget: int = kernel_sum.BUDGET
) -> tuple[Number, str]:
    """P_alpha of a randomized set, in the basis that its randomization respects."""
    points, *bases = arguments(design)
    laws = Scramble(laws_of(points), *bases) if bases else Shift(laws_of(points))
    (value,) = derive(
        lambda field: [kernel_sum.p_alpha(field, laws, alpha, weight, budget)], digits
    )
    return graded(value, digits), "Walsh" if bases else "Fourier"


def p_alpha(request: Request) -> Answer:
    alpha = limits.whole_number("alpha", _or(request.options.get("alpha"), 2), 2, 40)
    weight = read_rational(_or(request.options.get("weight"), 1), "the weight")
    if weight < 0:
        raise InputError(f"the weight must not be negative, and is {weight}")
    fixed = _fixed(request)
    design = (
        request.given
        if kind_of(request.given) in RANDOMIZATIONS
        else randomized(fixed, request.randomize)
    )
    value, basis = p_alpha_of(design, alpha, weight, request.digits)
    if basis == "Walsh" and reaches_one(fixed):
        request.remarks.append("The Walsh functions have period 1, so they take 1 as 0.")
    return value, {"alpha": alpha, "weight": str(weight), "basis": basis}


def _or(value: Any, default: int) -> Any:
    return default if value is None else value


def discrepancy_of(points: Design, kind: str, budget: int = BUDGET) -> fmpq:
    # The wrap-around kernel has period 1, and its shortcut for groups needs the half-open cube.
    measured = modulo_one(points) if kind == "WD" else points
    return squared_discrepancy(laws_of(measured), kind, budget)


def discrepancy(request: Request) -> Answer:
    given = str(request.options.get("kind") or "CD")
    kind = {name.lower(): name for name in KINDS}.get(given.lower().replace("_", "-"))
    if kind is None:
        raise unknown("kind of discrepancy", given, KINDS)
    value = discrepancy_of(_fixed(request), kind)
    return exact(value, request.digits), {"kind": kind, "squared": True}


def gains(request: Request) -> Answer:
    """The value is the largest gain."""
    design = (
        randomization("owen", request.given)
        if is_fixed(request.given) and not request.randomize
        else request.design
    )
    request.used_design, laws = design, laws_of(design)
    if not isinstance(laws, Scramble):
        raise InputError(
            f"gains belong to a set scrambled by owen or linear_scramble, and {shorten(design)} "
            "is none"
        )
    listed: list[dict[str, Any]] = []
    for order in range(1, design.s + 1):
        try:
            if (
                len(listed) + comb(design.s, order) * design.n.bit_length() ** order
                > 16 * _MOST_GAINS
                or comb(design.s, order) * design.n > 1 << 25
            ):
                raise TooLarge("too many")
            listed += [
                {
                    "coordinates": [j + 1 for j in u],
                    "levels": list(k),
                    "gain": exact(gain, request.digits),
                }
                for u in combinations(range(design.s), order)
                for k, gain in gains_of(laws, u).items()
            ]
        except TooLarge:
            request.remarks.append(
                f"Coefficients are listed for sets of up to {order - 1} coordinates; the maximum "
                "is over all."
            )
            break
    request.remarks.append("In each coordinate the last level listed stands for all finer ones.")
    largest = exact(largest_gain(laws), request.digits)
    return largest, {"maximum": largest, "coefficients": listed}
