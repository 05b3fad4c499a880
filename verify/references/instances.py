"""A value at one instance of its symbols, held against the run of the real estimator."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from numerics.errors import RunTooLong
from numerics.estimators.estimator import Control, Estimator
from verify.comparing.exhaustive import WORKING_DIGITS, is_polynomial, precise, run_exhaustively
from verify.comparing.rounding import as_fraction, size_of
from verify.comparing.variance_run import run_variance
from verify.designs.design import Design
from verify.designs.strata import iid
from verify.integrands.formula import combine, number
from verify.integrands.integrand import with_formula
from verify.references.request import Request
from verify.results.number import Number

_BUDGET = 2_000_000
_MOST_COORDINATES = 400
_MOST_MATRIX_ROWS = 8
_DIGITS = 40
_DIGITS_OF_WAVES = 15
"""The run's Gauss rule is not exact for waves, and loses digits as their rates grow."""


class Verdict(NamedTuple):
    method: str
    agrees: bool | None


class _Trial(NamedTuple):
    """Estimators, and the covariances of the first with each; or, without any, its mean."""

    design: Design
    estimators: Sequence[Estimator]
    expected: Sequence[Number]


def _fraction(value: Number) -> Fraction:
    return value._value.interval(WORKING_DIGITS)[0]


def _coefficients(request: Request, value: Any, details: Mapping[str, Any]) -> list[Fraction]:
    return [
        _fraction(b) for b in (value if request.quantity == "beta" else details.get("beta", ()))
    ]


def _trial(request: Request, value: Any, details: Mapping[str, Any]) -> _Trial:
    design, f = request.design, precise(request.f)
    others = [precise(h) for h in (*request.integrands[1:], *request.controls)]
    n = design.count
    if request.quantity == "anova":
        return _Trial(iid(1, design.s), [Estimator(f)], [value])
    if request.quantity == "covariance" and others:
        values = [value] if isinstance(value, Number) else value
        return _Trial(design, [Estimator(f), *map(Estimator, others)], values)
    if request.quantity == "covariance":
        units = [[Fraction(i == k) for i in range(n)] for k in range(min(n, _MOST_MATRIX_ROWS))]
        return _Trial(design, [Estimator(f, unit) for unit in units], value[0][: len(units)])
    if request.quantity == "weights":
        rows = [[_fraction(c) for c in row] for row in details.get("coefficients", ())]
        weights = [_fraction(w) for w in value]
    else:
        rows = [[b / n] * n for b in _coefficients(request, value, details)]
        weights = [Fraction(1, n)] * n
    # The mean of a control moves the estimate, and not its variance.
    controls = [Control(h, Fraction(0), row) for h, row in zip(others, rows)]
    return _Trial(design, [Estimator(f, weights, controls)], [details.get("variance", value)])


def run_at_instance(request: Request, value: Any, details: Mapping[str, Any]) -> Verdict:
    """``request`` holds no symbol; ``value`` and ``details`` are the formulas at that instance."""
    functions = [*request.integrands, *request.controls]
    if request.design.count * request.design.s > _MOST_COORDINATES and request.quantity != "anova":
        return _sampled(request, value, details)
    trial = _trial(request, value, details)
    try:
        moments = run_exhaustively(trial.design, functions, trial.estimators, _BUDGET)
    except RunTooLong:
        return _sampled(request, value, details)
    row = moments.means[:1] if request.quantity == "mean" else moments.covariances[0]
    found = [as_fraction(x) for x in row][-len(trial.expected) :]
    gap = max(abs(x - _fraction(y)) for x, y in zip(found, trial.expected))
    # Relative to the functions, or a small multiple of any of them would agree with anything small.
    scale = max(size_of(h.tree, request.design.s, WORKING_DIGITS) for h in functions)
    scale = max(scale, *(abs(as_fraction(x)) for x in moments.means))
    rounding = scale ** (1 if request.quantity == "mean" else 2) / 10**65
    size = max(abs(as_fraction(x)) for x in row)
    if all(is_polynomial(h, request.design.s) for h in functions):
        return Verdict("exhaustive", gap <= size / 10**_DIGITS + rounding)
    return Verdict("exhaustive", gap <= size / 10**_DIGITS_OF_WAVES + rounding or None)


def _sampled(request: Request, value: Any, details: Mapping[str, Any]) -> Verdict:
    """A sample can judge the variance of a plain average, and so that of f less its controls."""
    if request.quantity not in ("variance", "beta"):
        return Verdict("none", None)
    parts = zip(_coefficients(request, value, details), request.controls)
    rest = combine("+", request.f.tree, *(combine("*", number(-b), h.tree) for b, h in parts))
    variance = details.get("variance", value)._value
    run = run_variance(request.design, with_formula(str(rest), rest), variance, request.seed)
    return Verdict(run.method, run.agrees) if run else Verdict("none", None)
