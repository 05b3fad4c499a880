"""The exhaustive run of a user's integrands, and the digits that it shares with a derivation."""

from collections.abc import Sequence
from fractions import Fraction
from math import floor, log10

import sympy as sp

from numerics.estimators.estimator import Estimator, Function
from numerics.runs.exhaustive import Moments, context, exhaustive_run
from proofs.arithmetic.values import Value
from proofs.functions.branches import X, branches
from proofs.functions.kinks import KINKED
from proofs.functions.separation import separate
from verify.designs.design import Design
from verify.integrands.callables import Evaluator
from verify.integrands.integrand import Integrand

DIGITS = 50
"""What an exhaustive run must share with the derivation."""
WORKING_DIGITS = 80
_ANALYTIC_NODES = 40


def precise(integrand: Integrand) -> Function:
    """The integrand as a callable in the exhaustive run's arithmetic."""
    return Evaluator(integrand.tree, context(WORKING_DIGITS))


def _layout(
    integrands: Sequence[Integrand], s: int
) -> tuple[list[int], list[list[Fraction]], bool]:
    """Nodes and breaks for each coordinate, and whether the Gauss rule is then exact.

    A wrong break could only spoil the run; it cannot make a wrong value agree.
    """
    nodes, breaks, polynomial = [1] * s, [set[Fraction]() for _ in range(s)], True
    for term in (term for integrand in integrands for term in separate(integrand.expr)):
        for j, factor in term.factors.items():
            for left, _, expr in branches(factor):
                breaks[j].add(Value.exactly(left).interval(WORKING_DIGITS)[0])
                simple = bool(expr.is_polynomial(X)) and not expr.has(*KINKED)
                nodes[j] = max(
                    nodes[j], max(0, sp.degree(expr, X)) + 1 if simple else _ANALYTIC_NODES
                )
                polynomial &= simple
    return [int(count) for count in nodes], [sorted(own - {0}) for own in breaks], polynomial


def run_exhaustively(
    design: Design,
    integrands: Sequence[Integrand],
    estimators: Sequence[Estimator] | None = None,
    budget: int = 30_000_000,
) -> Moments:
    """Moments of the plain averages of ``integrands``, or of estimators built on them with
    ``precise``.
    """
    nodes, breaks, _ = _layout(integrands, design.s)
    estimators = estimators or [Estimator(precise(integrand)) for integrand in integrands]
    return exhaustive_run(
        design.sampler,
        estimators,
        nodes=nodes,
        breaks=breaks,
        digits=WORKING_DIGITS,
        budget=budget,
    )


def shared_digits(derived: Value, run: Fraction, scale: Fraction = Fraction(1)) -> int:
    """Significant digits in common; where the derived value is 0, digits relative to ``scale``."""
    midpoint, radius = derived.interval(WORKING_DIGITS)
    gap = (abs(midpoint - run) + radius) / (abs(midpoint) if abs(midpoint) > radius else scale)
    return (
        WORKING_DIGITS
        if gap == 0
        else max(0, min(WORKING_DIGITS, floor(log10(gap.denominator) - log10(gap.numerator))))
    )


def is_polynomial(f: Integrand, s: int) -> bool:
    """Whether f is piecewise polynomial, so that the exhaustive run is exact but for rounding."""
    return _layout([f], s)[2]
