"""The least and the largest value of a polynomial on the unit interval or the unit square.

Both are taken at one of finitely many candidates. Each candidate lies in the domain, so one too
many does no harm, and none has to be shown critical.
"""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import product
from math import prod

from flint import arb, fmpq, fmpq_mpoly, fmpq_poly

from proofs.arithmetic.balls import precision, to_fmpq
from proofs.arithmetic.fields import exact
from proofs.error_laws.law import Bounds, as_ball, ends, roots_inside

_START, _END = (Fraction(0), Fraction(0)), (Fraction(1), Fraction(1))


def candidates_on_interval(polynomial: fmpq_poly, bits: int) -> list[Bounds]:
    """The values at both ends and at each turning point."""
    places = [_START, *roots_inside(polynomial.derivative(), bits), _END]
    terms = [((k,), c) for k, c in enumerate(polynomial.coeffs())]
    return [_value(terms, (place,), bits) for place in places]


def candidates_on_square(polynomial: fmpq_mpoly, bits: int) -> list[Bounds]:
    """The values at the corners, at the turning points of the edges, and at critical points."""
    places = [_places(polynomial, axis, bits) for axis in (0, 1)]
    terms = list(polynomial.terms())
    return [_value(terms, point, bits) for point in product(*places)]


def _places(polynomial: fmpq_mpoly, axis: int, bits: int) -> list[Bounds]:
    """Values of one variable, among them those of a point where each extreme is taken."""
    other = 1 - axis
    along, across = polynomial.derivative(axis), polynomial.derivative(other)
    equations = [along.subs({other: fmpq(edge)}) for edge in (0, 1)]
    if not along.is_zero() and not across.is_zero():
        common = along.gcd(across)
        equations.append((along / common).resultant(across / common, other))
        # The polynomial is constant along a curve of critical points. If the curve meets no edge,
        # it has a point with a vertical tangent, or a singular one.
        for curve, _ in common.factor()[1]:
            if min(curve.degrees()) > 0:
                equations.append(curve.resultant(curve.derivative(1), other))
    roots = (
        root for equation in equations for root in roots_inside(_univariate(equation, axis), bits)
    )
    return list(dict.fromkeys([_START, _END, *roots]))


def _univariate(polynomial: fmpq_mpoly, axis: int) -> fmpq_poly:
    coefficients = {int(powers[axis]): c for powers, c in polynomial.terms()}
    return fmpq_poly([coefficients.get(k, 0) for k in range(max(coefficients, default=0) + 1)])


def _value(
    terms: Iterable[tuple[tuple[int, ...], fmpq]], point: tuple[Bounds, ...], bits: int
) -> Bounds:
    """Exact if no irrational coordinate takes part, and else an enclosure."""
    # Rational coordinates are put in, which leaves a polynomial in the others.
    remaining: dict[tuple[int, ...], fmpq] = defaultdict(fmpq)
    for powers, coefficient in terms:
        open_powers = []
        for (low, high), power in zip(point, map(int, powers)):
            if low == high:
                coefficient *= to_fmpq(low) ** power
            open_powers.append(0 if low == high else power)
        remaining[tuple(open_powers)] += coefficient
    if not any(c and any(powers) for powers, c in remaining.items()):
        value = exact(sum(remaining.values(), fmpq(0)))
        return value, value
    with precision(2 * bits):
        balls = [as_ball(x) for x in point]
        monomials = (prod(map(pow, balls, powers), start=arb(c)) for powers, c in remaining.items())
        return ends(sum(monomials, arb(0)))


def least(candidates: Iterable[Bounds]) -> Bounds:
    lows, highs = zip(*candidates)
    return min(lows), min(highs)


def largest(candidates: Iterable[Bounds]) -> Bounds:
    lows, highs = zip(*candidates)
    return max(lows), max(highs)
