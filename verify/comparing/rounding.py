"""How much of a run's result may be rounding.

That depends on the integrand: its size, its slope, and how far the terms of its formula cancel. So
it is measured, by evaluating the formula at a few points in two precisions.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from numerics.randomness.constants import Array
from numerics.runs.exhaustive import context
from numerics.runs.sampled import BLOCK, blocks
from numerics.samplers.strata import Independent
from verify.designs.design import Design
from verify.integrands.callables import STEPS, Evaluator
from verify.integrands.formula import Formula
from verify.integrands.integrand import Integrand

_SUMMATION = 1e-14
"""What adding up to 2^32 doubles in blocks may lose, relative to their size."""
_SAFETY = 8
_MOST_PROBES = 8


def as_fraction(value: Any) -> Fraction:
    """An mpmath number of any precision, exactly."""
    sign, mantissa, exponent, _ = context(15).convert(value)._mpf_
    return (-1) ** sign * int(mantissa) * Fraction(2) ** exponent


def _probes(count: int, s: int) -> Array:
    return np.asarray(Independent(count, s).sample(1, 0)[0])


def _few(formula: Formula) -> int:
    return max(1, min(_MOST_PROBES, 256 // max(1, len(formula.coordinates))))


def _precisely(formula: Formula, points: Array, digits: int, nudge: Fraction) -> list[Fraction]:
    """The formula at the points, each coordinate shrunk by the share ``nudge``."""
    mp = context(digits)
    factor = 1 - mp.mpf(nudge.numerator) / nudge.denominator
    moved = np.array([[mp.mpf(x) * factor for x in row] for row in points.tolist()])
    return [as_fraction(value.real) for value in Evaluator(formula, mp)(moved)]


def size_of(formula: Formula, s: int, digits: int) -> Fraction:
    """The size of a formula's values, or of its terms where those cancel."""
    mp = context(digits)
    evaluator = Evaluator(formula, mp)
    errors = evaluator.blurred(_probes(_few(formula), s).astype(object) * mp.one).error
    return as_fraction(max(errors)) / as_fraction(evaluator.unit.item())


def _has_steps(formula: Formula) -> bool:
    return formula.op in STEPS or any(map(_has_steps, formula.args))


def _on_steps(formula: Formula, design: Design) -> float:
    """What points that lie on a step may add to an average. Uniform points lie on none."""
    if design.laws.uniform_on_average or not _has_steps(formula):
        return 0.0
    totals = np.zeros(max(1, min(64, BLOCK // design.replicate_cost)))
    with np.errstate(all="ignore"):
        for which, _, points in blocks(design.sampler, 0, range(len(totals))):
            errors = Evaluator(formula).blurred(points).error
            totals[which] += np.where(np.isfinite(errors), errors, 0).sum(axis=-1)
    return float(totals.max()) / design.count


def in_doubles(f: Integrand, design: Design, estimates: Array) -> float:
    """How far rounding may have moved each of these averages of f."""
    points = _probes(256, design.s)
    with np.errstate(all="ignore"):
        values = np.asarray(f.function(points), dtype=float).ravel()
    usable = np.isfinite(values)
    # An average that cancels still carries the rounding of its terms.
    size = float(np.median(np.abs(values[usable]))) if usable.any() else 0.0
    rounding = _SUMMATION * max(size, float(np.abs(estimates).max()))
    if f.formula is None or not usable.any():
        return rounding
    rounding += _on_steps(f.formula, design)
    chosen = np.flatnonzero(usable)[: _few(f.formula)]
    # The nudge stands for the rounding of the points themselves.
    true = _precisely(f.formula, points[chosen], 40, Fraction(1, 2**53))
    gap = max(abs(Fraction(value) - own) for value, own in zip(values[chosen].tolist(), true))
    return max(rounding + _SAFETY * float(min(gap, Fraction(10**300))), float(np.finfo(float).tiny))
