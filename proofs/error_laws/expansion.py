"""The Euler-Maclaurin expansion of the error of the points (i + U) / n, with jumps and kinks.

Read f as periodic. Integrating by parts against the periodic Bernoulli polynomials, each jump
J of the (k - 1)-th derivative at a contributes -J B_k({U - n a}) / (k! n^k).
"""

from math import lcm
from typing import NamedTuple

import sympy as sp

from proofs.arithmetic.balls import Exact, floor_of, mentions, sign, to_sympy
from proofs.arithmetic.fields import Field, Scalar
from proofs.errors import Refusal
from proofs.functions.branches import X, branches
from proofs.functions.factors import ONE
from proofs.functions.kinks import KINKED, applied
from proofs.functions.separation import factor_out
from proofs.pair_laws.cells import INDEPENDENT

GENERIC = sp.Function("f")
_UNDEFINED = (sp.zoo, sp.nan, sp.oo, -sp.oo)


class Jump(NamedTuple):
    place: sp.Expr
    size: sp.Expr


def _limit(expr: sp.Expr, x: Exact, side: str) -> sp.Expr:
    value: sp.Expr = expr.subs(X, to_sympy(x))
    if mentions(value, sp.nan) and not mentions(expr, sp.erfinv):
        value = sp.limit(expr, X, x, side)
    if mentions(value, *_UNDEFINED, sp.AccumBounds, sp.Limit):
        raise Refusal(
            f"the expansion needs derivatives with finite limits, and {expr} has none at x = {x}; "
            "lower the order"
        )
    return value


def _vanishes(size: sp.Expr) -> bool:
    """Also in disguise, as log 6 - log 2 - log 3 does."""
    return sign(size) == 0 if size.is_number and size.is_real is not False else bool(size == 0)


def jumps(f: sp.Expr, order: int) -> list[Jump]:
    """Of the derivative of this order; the one at 0 is from the end to the start."""
    pieces = branches(f)
    if any(mentions(piece.expr, *KINKED) for piece in pieces):
        raise Refusal(f"the kinks of {f} have no closed form, so neither has the expansion")
    nonzero = []
    for before, after in zip([pieces[-1], *pieces], pieces):
        from_right = _limit(after.expr.diff(X, order), after.left, "+")
        from_left = _limit(before.expr.diff(X, order), before.right, "-")
        size: sp.Expr = sp.expand(from_right - from_left)
        if not _vanishes(size):
            nonzero.append(Jump(to_sympy(after.left), size))
    return nonzero


def period(f: sp.Expr) -> int | None:
    """The coefficients depend on n only modulo this; None if a break is irrational."""
    denominators = []
    for piece in branches(f):
        place = to_sympy(piece.left)
        if not isinstance(place, sp.Rational):
            return None
        denominators.append(int(place.q))
    return lcm(*denominators)


def coefficient(f: sp.Expr, k: int, n: Exact, u: sp.Expr) -> sp.Expr:
    """Of n^-k. Only the fractional parts of n times the breaks matter, so a residue serves as n."""
    # Jumps a whole number of cells apart act as one, and may cancel.
    sizes: dict[sp.Expr, sp.Expr] = {}
    for place, size in jumps(f, k - 1):
        position = _moved(u, -n * place)
        sizes[position] = sizes.get(position, sp.S.Zero) + size
    t = sp.Dummy()
    terms = (
        -size * sp.bernoulli(k, t).subs(t, position)
        for position, size in sizes.items()
        if not _vanishes(size)
    )
    return sp.Add(*terms) / sp.factorial(k)


def _moved(u: sp.Expr, distance: sp.Expr) -> sp.Expr:
    """u + distance modulo 1, for u in [0, 1), written as simply as it can be."""
    phase: sp.Expr = distance - floor_of(distance) if distance.is_number else sp.frac(distance)
    if _vanishes(phase):
        return u
    return sp.frac(u + (phase if phase.is_number else distance))


def remainder_constant(field: Field, f: sp.Expr, order: int) -> Scalar:
    """C such that the terms beyond ``order`` add up to at most C / n^(order + 1), for all n and U.

    It is the variation of the derivative of that order, times a bound on |B_k| / k! for the next k.
    """
    variation = field.scalar(sp.Add(*(applied(sp.Abs, jump.size) for jump in jumps(f, order))))
    for left, right, expr in branches(f):
        inside = sp.Heaviside(X - left, 1) * sp.Heaviside(right - X, 1)
        slope: sp.Expr = expr.diff(X, order + 1)
        if slope != 0:
            # An approximation's error is absolute, so a tiny constant is kept outside it.
            constant, shape = factor_out(slope, X)
            size = INDEPENDENT.value(field, inside * sp.Abs(shape, evaluate=False), ONE)
            variation += field.scalar(applied(sp.Abs, constant)) * size
    return variation * field.scalar(bernoulli_bound(order + 1))


def bernoulli_bound(k: int) -> sp.Expr:
    """At least |B_k(u)| / k! on [0, 1], by its Fourier series; attained for even k."""
    return 2 * sp.zeta(k) / (2 * sp.pi) ** k
