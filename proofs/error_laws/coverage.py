"""How often the Student interval from a few replicates covers the integral, where that is exact."""

from collections import Counter
from fractions import Fraction
from functools import cmp_to_key
from itertools import combinations_with_replacement, pairwise
from math import comb, factorial, prod

import sympy as sp
from flint import arb

from proofs.arithmetic.balls import precision, sign, to_fmpq, to_rational
from proofs.arithmetic.values import Value
from proofs.error_laws.law import Law
from proofs.error_laws.splines import Spline

_MOST_SAMPLES = 20_000
_MOST_KNOTS = 16


def exact_coverage(law: Law, replicates: int, level: Fraction) -> Value | None:
    """For a law of atoms alone, or for two replicates of a spline; None elsewhere."""
    if sum(law.atoms.values()) == 1:
        samples = comb(replicates + len(law.atoms) - 1, replicates)
        if samples * replicates <= 50 * _MOST_SAMPLES:
            return _discrete(law.atoms, replicates, level)
    if replicates != 2 or level <= Fraction(1, 2):
        return None
    if isinstance(law, Spline) and len(law.knots) <= _MOST_KNOTS:
        return Value.exactly(_two_replicates(law, level))
    return None


def _discrete(atoms: dict[Fraction, Fraction], replicates: int, level: Fraction) -> Value | None:
    total = Fraction(0)
    for errors in combinations_with_replacement(atoms, replicates):
        sample = Counter(errors)
        covers = _covers(sample, replicates, level)
        if covers is None:
            return None
        if covers:
            shares = (atoms[x] ** times / factorial(times) for x, times in sample.items())
            total += prod(shares, start=Fraction(factorial(replicates)))
    return Value.exactly(to_rational(total))


def _covers(sample: Counter[Fraction], replicates: int, level: Fraction) -> bool | None:
    """Whether the interval from these errors holds 0; None if that is too close to call."""
    total = sum((times * x for x, times in sample.items()), Fraction(0))
    if total == 0:
        return True
    if len(sample) == 1:
        return False  # the interval has no width
    squares = sum(times * x**2 for x, times in sample.items())
    # t^2 / (t^2 + R - 1) has a beta law, which spares us Student's quantile.
    with precision(200):
        share = arb(to_fmpq(total**2 / (replicates * squares)))
        level_needed = share.beta_lower(arb(1) / 2, arb(replicates - 1) / 2, regularized=True)
        excess = level_needed - to_fmpq(level)
    return None if excess.contains(0) else excess < 0


def _two_replicates(law: Spline, level: Fraction) -> sp.Expr:
    """The interval misses when both errors have one sign and their ratio is within (r, 1/r).

    Here r = (c - 1) / (c + 1), and Student's quantile c is a tangent.
    """
    c, x = sp.Dummy(), sp.Dummy()
    r: sp.Expr = (c - 1) / (c + 1)
    quantile = sp.tan(sp.pi * to_rational(level) / 2, evaluate=False)
    knots = [to_rational(knot) for knot in law.knots]

    def compare(a: sp.Expr, b: sp.Expr) -> int:
        return sign(sp.cancel(a - b).xreplace({c: quantile}))

    def cdf(near: sp.Expr, at: sp.Expr) -> sp.Expr:
        """The piece of the distribution function that holds ``near``, evaluated ``at``."""
        index = sum(compare(near, knot) >= 0 for knot in knots) - 1
        return law.expression(index, at) if index >= 0 else sp.S.Zero

    def missed_at(near: sp.Expr, at: sp.Expr) -> sp.Expr:
        """The chance that a second error lies between r x and x / r."""
        side = sign(sp.cancel(near).xreplace({c: quantile}))
        return side * (cdf(near / r, at / r) - cdf(near * r, at * r))

    missed: sp.Expr = sp.S.Zero
    for atom, mass in law.atoms.items():
        place = to_rational(atom)
        missed += to_rational(mass) * missed_at(place, place)
    # Between two cuts none of x, r x and x / r meets a knot, so the integrand is one polynomial.
    cuts = {sp.S.Zero, *(knot * k for knot in knots for k in (1, r, 1 / r))}
    for a, b in pairwise(sorted(cuts, key=cmp_to_key(compare))):
        middle: sp.Expr = (a + b) / 2
        density: sp.Expr = cdf(middle, x).diff(x)
        antiderivative: sp.Expr = sp.Poly(density * missed_at(middle, x), x).integrate().as_expr()
        missed += sp.cancel(antiderivative.subs(x, b) - antiderivative.subs(x, a))
    return sp.factor(1 - missed).xreplace({c: quantile})
