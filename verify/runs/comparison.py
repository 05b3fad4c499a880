"""Hold the real estimator to a derived value: exhaustively where the design is small, else by
sampling.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import floor, log10, sqrt
from typing import Any

import sympy as sp

from numerics.errors import RunTooLong
from numerics.runs.estimator import Estimator, Function
from numerics.runs.exhaustive import Moments, context, exhaustive_run
from numerics.runs.sampled import sample_variance, sampled_run
from proofs.arithmetic.values import Value
from proofs.errors import Refusal
from proofs.functions.branches import KINKED, X, branches
from proofs.functions.separation import separate
from verify.designs.description import Design
from verify.designs.registry import sampler_of
from verify.language.callables import Evaluator
from verify.language.integrand import Integrand
from verify.results.number import Number, graded, sampled

DIGITS = 50
"""What an exhaustive run must share with the derivation."""
WORKING_DIGITS = 80
_ANALYTIC_NODES = 40


def precise(integrand: Integrand) -> Function:
    """The integrand as a callable in the exhaustive run's arithmetic."""
    integrand.expr  # noqa: B018  # refuses a callable, which has no formula
    return Evaluator(integrand.formula, context(WORKING_DIGITS))  # type: ignore[arg-type]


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
        sampler_of(design),
        estimators,
        nodes=nodes,
        breaks=breaks,
        digits=WORKING_DIGITS,
        budget=budget,
    )


def as_fraction(value: Any) -> Fraction:
    """An mpmath number, exactly."""
    sign, mantissa, exponent, _ = context(WORKING_DIGITS).mpf(value)._mpf_
    return (-1) ** sign * int(mantissa) * Fraction(2) ** exponent


def shared_digits(derived: Value, run: Fraction, scale: Fraction = Fraction(1)) -> int:
    """Significant digits in common; where the derived value is 0, digits relative to ``scale``."""
    midpoint, radius = derived.interval(WORKING_DIGITS)
    gap = (abs(midpoint - run) + radius) / (abs(midpoint) if abs(midpoint) > radius else scale)
    return (
        WORKING_DIGITS
        if gap == 0
        else max(0, min(WORKING_DIGITS, floor(log10(gap.denominator) - log10(gap.numerator))))
    )


@dataclass(frozen=True)
class Run:
    """The variance of the real estimator, beside the derived one."""

    method: str
    """``exhaustive`` or ``sampled``."""
    variance: Number
    agrees: bool | None
    """None where nothing was derived, or a sample is too heavy-tailed to tell."""
    shared_digits: int | None = None
    replicates: int | None = None


_SAMPLED_COORDINATES = 40_000_000
FALSE_ALARM = 1e-4


def run_variance(
    design: Design, f: Integrand, derived: Value | None, seed: int, replicates: int | None
) -> Run | None:
    """None if a run would take long and no number of replicates was asked for."""
    if (
        derived
        and derived.grade == "exact"
        and replicates is None
        and (run := _exhaustive_variance(design, f, derived))
    ):
        return run
    count = replicates or min(4000, _SAMPLED_COORDINATES // (design.n * design.s))
    if count < 16 and replicates is None:
        return None
    values = sampled_run(sampler_of(design), [Estimator(f.function)], seed, range(count))[:, 0]
    found = sample_variance(values)
    agrees = None
    if derived:
        midpoint, radius = map(float, derived.interval(17))
        noise = (1e-13 * float(abs(values).max() + 1)) ** 2
        agrees = sample_agrees(
            found.value,
            found.error,
            midpoint,
            radius + noise + 2 * sqrt(noise * abs(midpoint)),
            count,
        )
    return Run("sampled", sampled(*found), agrees, replicates=count)


def sample_agrees(
    found: float, error: float, exact: float, slack: float, count: int
) -> bool | None:
    """Whether a sample variance fits the exact one.

    A heavy tail can leave a sample far below the truth with a small error bar, and nothing bounds
    that. So only an excess counts against, by Markov's inequality, at the rate ``FALSE_ALARM``.
    """
    if abs(found - exact) <= 5 * max(error, exact * sqrt(2 / count)) + slack:
        return True
    return False if found > (exact + slack) / FALSE_ALARM else None


def _exhaustive_variance(design: Design, f: Integrand, derived: Value) -> Run | None:
    try:
        if design.n * design.s > 400 or not _layout([f], design.s)[2]:
            return None
        moments = run_exhaustively(design, [f], budget=500_000)
    except (RunTooLong, Refusal):
        return None
    variance = as_fraction(moments.covariances[0][0])
    size = max(as_fraction(moments.means[0]) ** 2, Fraction(1))
    digits = shared_digits(derived, variance, size)
    rounding = size / 10 ** (WORKING_DIGITS - 8)
    agrees = digits >= DIGITS or abs(variance - derived.interval(WORKING_DIGITS)[0]) <= rounding
    shown = graded(
        Value("estimated", None, variance if abs(variance) > rounding else Fraction(0), rounding),
        DIGITS,
    )
    return Run("exhaustive", shown, agrees, shared_digits=digits)
