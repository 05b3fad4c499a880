"""Hold an Euler-Maclaurin series to the real estimator, in mpmath and at one shift.

If the size is a letter, the estimator is run on a ladder of sizes, and the coefficients that those
errors extrapolate to are compared too.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, log2
from typing import Any

import sympy as sp

from numerics.runs.exhaustive import context
from numerics.runs.pointwise import estimate_at, fitted_series
from proofs.arithmetic.balls import to_rational
from proofs.arithmetic.values import Value
from proofs.error_laws.series import EulerMaclaurinSeries
from verify.comparing.derivation import integral_of
from verify.comparing.exhaustive import WORKING_DIGITS, precise, shared_digits
from verify.comparing.rounding import as_fraction, size_of
from verify.designs.design import Design, Row
from verify.integrands.integrand import Integrand

_PROBE = Fraction(314159, 1000003)
"""The shift's place within its cell."""
_LONGEST_PERIOD = 64
_MOST_COORDINATES = 1 << 16


@dataclass(frozen=True)
class SeriesRun:
    design: Design
    f: Integrand
    series: EulerMaclaurinSeries
    bound: sp.Expr
    offset: Row
    """The first of the fixed points, which need not be the origin."""

    @property
    def is_affordable(self) -> bool:
        if self.design.letter:
            return (self.series.period or 1) <= _LONGEST_PERIOD
        return self.design.count * self.design.s <= _MOST_COORDINATES

    @cached_property
    def _integral(self) -> Fraction:
        return integral_of(self.f, WORKING_DIGITS).interval(WORKING_DIGITS)[0]

    @cached_property
    def _scale(self) -> Fraction:
        return abs(self._integral) + size_of(self.f.tree, self.design.s, WORKING_DIGITS)

    def _sizes(self, residue: int | None) -> list[int]:
        if not self.design.letter:
            return [self.design.count]
        period = self.series.period or 1
        stride = period * ceil(16 / period)
        return [stride * m + (residue or 0) for m in range(4, self.series.order + 20)]

    def _error(self, n: int) -> Fraction:
        design = self.design.with_size(n)
        cells = [n if self.design.letter else self.series.sizes.get(j, 1) for j in range(design.s)]
        shift = [(_PROBE / int(count) - x) % 1 for count, x in zip(cells, self.offset)]
        estimate = estimate_at(design.sampler, precise(self.f), shift, WORKING_DIGITS)
        return as_fraction(estimate) - self._integral

    def _value(self, expr: sp.Expr, n: int) -> Value:
        sized = expr.subs(self.design.letter, n) if self.design.letter else expr
        probe = dict.fromkeys(self.series.shifts.values(), to_rational(_PROBE))
        return Value.exactly(sized.subs(probe.items()))

    def _shared_digits(self, terms: list[sp.Expr], errors: dict[int, Fraction]) -> list[int]:
        mp = context(WORKING_DIGITS)
        values = [mp.mpf(error.numerator) / error.denominator for error in errors.values()]
        fitted = fitted_series(list(errors), values, WORKING_DIGITS)
        n = min(errors)
        return [
            shared_digits(
                self._value(term * n**k, n), as_fraction(fitted[k]), self._scale or Fraction(1)
            )
            for k, term in enumerate(terms, 1)
        ]

    def outcome(self) -> dict[str, Any]:
        """``agrees`` is None where a series of twice the size would have passed too."""
        noise = self._scale / 10 ** (WORKING_DIGITS - 15)
        extrapolates = bool(self.design.letter and self.series.period)
        within = telling = True
        digits = [WORKING_DIGITS] * self.series.order
        orders = []
        for residue in self.series.residues(self.design.letter):
            terms = self.series.terms(residue)
            total = sp.Add(*terms)
            errors = {n: self._error(n) for n in self._sizes(residue)}
            rests = []
            for n, error in errors.items():
                predicted = self._value(total, n).interval(WORKING_DIGITS)[0]
                allowed = sum(self._value(self.bound, n).interval(20)) + noise
                rests.append(abs(error - predicted))
                within &= rests[-1] <= allowed
            telling &= total == 0 or abs(predicted) > 2 * allowed
            if extrapolates:
                digits = list(map(min, digits, self._shared_digits(terms, errors)))
                smaller, larger = list(errors)[-2:]
                if min(rests[-2:]) > noise:
                    orders.append(round(log2(rests[-2] / rests[-1]) / log2(larger / smaller), 2))
        return {
            "agrees": None if within and not telling else within,
            "coefficient_digits": digits if extrapolates else None,
            "remainder_order": min(orders, default=None),
        }
