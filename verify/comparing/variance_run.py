"""Hold a derived variance to the real estimator: it agrees, disagrees, or is undecided.

A small design is run exhaustively. A large one is sampled, and then agreement counts only if the
sample could have told the derived variance from its half and from its double.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf, sqrt

import numpy as np

from numerics.diagnostics.significance import excess_p, shortfall_p
from numerics.errors import RunTooLong
from numerics.estimators.estimator import Estimator
from numerics.estimators.moments import sample_variance
from numerics.randomness.constants import Array
from numerics.runs.sampled import sampled_run
from proofs.arithmetic.values import Value
from proofs.errors import Refusal
from proofs.functions.concentration import break_grid, concentration
from verify.comparing.derivation import variance_of
from verify.comparing.exhaustive import (
    DIGITS,
    WORKING_DIGITS,
    is_polynomial,
    run_exhaustively,
    shared_digits,
)
from verify.comparing.rounding import as_fraction, in_doubles, size_of
from verify.designs.design import Design
from verify.designs.strata import iid
from verify.integrands.integrand import Integrand
from verify.results.number import Number, graded, sampled

FALSE_ALARM = 1e-5
"""For each of the two tests, at each of at most five sizes of the sample."""
COORDINATES = 40_000_000
_FIRST_REPLICATES = 4000
_MOST_REPLICATES = 1_024_000
_FEWEST_REPLICATES = 16
_STANDARD_ERRORS = 5
_WIDEST_TOLERANCE = 0.3
"""Relative. Below 1/3, no sample can agree both with a value and with its double."""
_KURTOSIS_MARGIN = 3
"""Where tails are light, the law's kurtosis is taken to be at most this many times the sample's."""
_HITS = 1000
"""How often a sample must have met the rarest part of the integrand."""


@dataclass(frozen=True)
class Run:
    """The variance of the real estimator, beside the derived one."""

    method: str
    """``exhaustive`` or ``sampled``."""
    variance: Number
    agrees: bool | None
    """None if that is undecided."""
    shared_digits: int | None = None
    replicates: int | None = None
    tolerance: float | None = None
    """For a sample that agrees: the relative difference that it would have noticed."""
    reason: str | None = None
    """Why it is undecided."""


def run_variance(
    design: Design, f: Integrand, derived: Value | None, seed: int, *, full: bool = False
) -> Run | None:
    """None if even a few replicates would take long. ``full`` allows 20 times the work."""
    if derived and derived.grade == "exact" and (run := _exhaustive(design, f, derived)):
        return run
    affordable = COORDINATES * (20 if full else 1) // design.replicate_cost
    if affordable < _FEWEST_REPLICATES and not full:
        return None
    most = min(max(affordable, 4 * _FEWEST_REPLICATES * full), _MOST_REPLICATES)
    sampler, estimators = design.sampler, [Estimator(f.function)]
    values = np.empty(0)
    while True:
        more = range(len(values), min(most, max(_FIRST_REPLICATES, 4 * len(values))))
        values = np.append(values, sampled_run(sampler, estimators, seed, more)[:, 0])
        run, more_may_help = _judged(design, f, derived, values)
        if not more_may_help or len(values) >= most:
            return run


def _judged(design: Design, f: Integrand, derived: Value | None, values: Array) -> tuple[Run, bool]:
    """The verdict of a sample, and whether a larger one might settle what it leaves undecided."""

    rounding = in_doubles(f, design, values)
    unit = Fraction(max(rounding, float(np.ptp(values))) or 1.0)
    # In this unit the sample's squares neither overflow nor underflow.
    values, noise = (values - values[0]) / float(unit), rounding / float(unit)
    found = sample_variance(values)
    run = Run("sampled", sampled(*found, unit=unit**2), None, replicates=len(values))
    if derived is None:
        return replace(run, reason="no variance was derived to compare it with"), False
    variance, doubt = (float(min(x / unit**2, Fraction(10**100))) for x in derived.interval(17))
    # Half the squared difference of two replicates has the variance as its mean.
    gaps = np.abs(np.diff(values[: len(values) // 2 * 2].reshape(-1, 2)))[:, 0]
    shrunk = np.maximum(gaps - 2 * noise, 0) ** 2 / 2
    if excess_p(shrunk, variance + doubt + noise**2 + 1e-200) < FALSE_ALARM:
        return replace(run, agrees=False), False
    # A variance of 0 allows no spread at all, so one gap beyond rounding refutes it.
    if derived.expr == 0 and (shrunk.any() or _would_show(design, f, Fraction(rounding) ** 2)):
        return replace(run, agrees=not shrunk.any()), False
    if variance - doubt <= (100 * noise) ** 2:
        blurred = doubt * 10 >= variance > 0 and doubt > noise**2
        reason = (
            "the derived variance has too few sure digits"
            if blurred
            else f"the errors are too small for doubles, which resolve them to {rounding:.0e} here"
        )
        return replace(run, reason=reason), False
    least_error = variance * sqrt(0.5 / len(values))  # a sample's own error is small by chance too
    blur = doubt + 4 * noise * sqrt(variance)
    tolerance = (_STANDARD_ERRORS * max(found.error, least_error) + blur) / variance
    if abs(found.value / variance - 1) <= tolerance:
        if tolerance <= _WIDEST_TOLERANCE:
            return replace(run, agrees=True, tolerance=round(tolerance, 3)), False
        reason = f"{len(values)} replicates fix the variance only to within {tolerance:.0%}"
        return replace(run, reason=reason), True
    if found.value < variance and _has_light_tails(design, f, len(values)):
        squares = (np.abs(values - values.mean()) + 2 * noise) ** 2 * (1 + 4 / len(values))
        kurtosis = max(3.0, float(np.mean(squares**2) / np.mean(squares) ** 2))
        if shortfall_p(squares, variance - doubt, _KURTOSIS_MARGIN * kurtosis) < FALSE_ALARM:
            return replace(run, agrees=False), False
    reason = (
        f"the sample has {found.value / variance:.3g} times the derived variance, which rare "
        "large errors could explain"
    )
    return replace(run, reason=reason), True


def _would_show(design: Design, f: Integrand, resolution: Fraction) -> bool:
    """Whether a design with a small share of Monte Carlo's variance would not pass for exact."""
    value = variance_of(iid(design.count, design.s), f, 5)
    return value.expr == 0 or value.interval(5)[0] > 10**6 * resolution


def _has_light_tails(design: Design, f: Integrand, replicates: int) -> bool:
    """Whether neither the design nor the integrand can hide variance in rare replicates."""
    if design.heavy_tails or not design.laws.uniform:
        return False
    if concentration(f.expr) * _HITS > replicates * design.n:
        return False
    # Only a replicate with a point between a break and the design's nearest edge sees that break.
    cells = break_grid(f.expr)
    return cells == 1 or (cells < inf and int(cells) * design.fineness * _HITS <= 10 * replicates)


def _exhaustive(design: Design, f: Integrand, derived: Value) -> Run | None:
    try:
        if f.formula is None or design.n * design.s > 400 or not is_polynomial(f, design.s):
            return None
        moments = run_exhaustively(design, [f], budget=500_000)
    except (RunTooLong, Refusal):
        return None
    variance = as_fraction(moments.covariances[0][0])
    mean_square = as_fraction(moments.means[0]) ** 2 + abs(variance)
    size = max(mean_square, size_of(f.formula, design.s, WORKING_DIGITS) ** 2)
    rounding = size / 10 ** (WORKING_DIGITS - 8)
    shown = Value(
        "estimated", None, variance if abs(variance) > rounding else Fraction(0), rounding
    )
    digits = shared_digits(derived, variance, size or Fraction(1))
    run = Run("exhaustive", graded(shown, DIGITS), None, shared_digits=digits)
    expected, doubt = derived.interval(WORKING_DIGITS)
    if abs(variance - expected) > rounding + doubt:
        return replace(run, agrees=False)
    exact_rule = derived.expr == 0 and _would_show(design, f, rounding)
    if exact_rule or expected > 10**6 * (rounding + doubt):
        return replace(run, agrees=True)
    reason = f"the variance is too small beside the integrand for {WORKING_DIGITS} digits"
    return replace(run, reason=reason)
