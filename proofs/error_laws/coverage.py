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
    if (
        sum(law.atoms.values()) == 1
        and comb(replicates + len(law.atoms) - 1, replicates) * replicates <= 50 * _MOST_SAMPLES
    ):
        return _discrete(law.atoms, replicates, level)
    if (
        isinstance(law, Spline)
        and replicates == 2
        and level > Fraction(1, 2)
        and len(law.knots) <= _MOST_KNOTS
    ):
        return Value.exactly(_two_replicates(law, level))
    return None


def _discrete(atoms: dict[Fraction, Fraction], replicates: int, level: Fraction) -> Value | None:
    total = Fraction(0)
    for sample in map(Counter, combinations_with_replacement(atoms, replicates)):
        first, second = (sum(times * x**k for x, times in sample.items()) for k in (1, 2))
        if first and len(sample) > 1:
            # t^2 / (t^2 + R - 1) has a beta law, which spares us Student's quantile.
            with precision(200):
                share = arb(to_fmpq(first**2 / (replicates * second)))
                beyond = share.beta_lower(
                    arb(1) / 2, arb(replicates - 1) / 2, regularized=True
                ) - to_fmpq(level)
            if beyond.contains(0):
                return None
        if not first or (len(sample) > 1 and beyond < 0):
            total += factorial(replicates) * prod(
                atoms[x] ** times / factorial(times) for x, times in sample.items()
            )
    return Value.exactly(to_rational(total))


def _two_replicates(law: Spline, level: Fraction) -> sp.Expr:
    """The interval misses when both errors have one sign and their ratio is within (r, 1/r).

    Here r = (c - 1) / (c + 1), and Student's quantile c is a tangent.
    """
    c, x = sp.Dummy(), sp.Dummy()
    r, quantile = (c - 1) / (c + 1), sp.tan(sp.pi * to_rational(level) / 2, evaluate=False)
    knots = [to_rational(knot) for knot in law.knots]

    def compare(a: sp.Expr, b: sp.Expr) -> int:
        return sign(sp.cancel(a - b).xreplace({c: quantile}))

    def cdf(near: sp.Expr, at: sp.Expr) -> sp.Expr:
        index = sum(compare(near, knot) >= 0 for knot in knots) - 1
        return law.expression(index, at) if index >= 0 else sp.S.Zero

    def missed_at(near: sp.Expr, at: sp.Expr) -> sp.Expr:
        """The chance that a second error lies between r x and x / r."""
        return sign(sp.cancel(near).xreplace({c: quantile})) * (
            cdf(near / r, at / r) - cdf(near * r, at * r)
        )

    cuts = sorted(
        {sp.S.Zero, *(knot * k for knot in knots for k in (1, r, 1 / r))}, key=cmp_to_key(compare)
    )
    missed = sp.Add(
        *(to_rational(mass) * missed_at(*[to_rational(a)] * 2) for a, mass in law.atoms.items())
    )
    for a, b in pairwise(cuts):
        middle = (a + b) / 2
        antiderivative = (
            sp.Poly(cdf(middle, x).diff(x) * missed_at(middle, x), x).integrate().as_expr()
        )
        missed += sp.cancel(antiderivative.subs(x, b) - antiderivative.subs(x, a))
    return sp.factor(1 - missed).xreplace({c: quantile})
