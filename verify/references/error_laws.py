"""The error's distribution, quantiles, moments and coverage: derived where known, else sampled."""

import operator
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache
from math import log10, sqrt
from typing import Any

import numpy as np
import sympy as sp

from numerics.estimators.moments import sample_mean
from numerics.runs import empirical
from proofs.arithmetic.fields import Field, Scalar
from proofs.arithmetic.propagation import combined
from proofs.arithmetic.values import Value
from proofs.designs.design import Design as Laws
from proofs.error_laws.coverage import exact_coverage
from proofs.error_laws.cumulants import error_moments
from proofs.error_laws.distribution import error_law
from proofs.error_laws.law import Law
from proofs.error_laws.shifted import NoKnownLaw
from proofs.errors import NoExactLaws, NotSeparable, TooLarge
from proofs.variance.covariance import covariance
from verify import limits
from verify.comparing.charts import law_chart
from verify.comparing.derivation import derived
from verify.comparing.error_samples import Errors, coverage_from_law, sample_errors
from verify.errors import InputError, UndecidedError
from verify.integrands.constants import confidence_level, read_rational
from verify.references.options import AT, LEVEL, ORDER, REPLICATES, SAMPLES
from verify.references.request import Answer, Request, quantity
from verify.results.charts import Chart
from verify.results.decimals import rounded
from verify.results.number import Number, exact, graded, sampled
from verify.wording import option

_TABLE = 12
_FEWEST_TRIALS = 50
_MOST_BLUR = 0.01
"""How far rounding may leave a sampled probability open."""
_RESOLVED = 100
"""A spread of this many roundings shows the law's shape."""


def known_law(request: Request) -> Law | None:
    try:
        return error_law(request.with_points().laws, request.f.expr)
    except NoKnownLaw as reason:
        request.remarks.append(f"The law of the error is not derived here: {reason}.")
        return None


def errors_of(request: Request, **sizes: int) -> Errors:
    count = None
    if (asked := request.option(SAMPLES)) is not None:
        count = limits.whole_number("the number of samples", asked, 10, limits.REPLICATES)
    request.used_seed = True
    return sample_errors(request.with_points(), request.f, request.seed, count, **sizes)


def _probability(share: empirical.Share, what: str) -> Number:
    if share.blur > _MOST_BLUR:
        raise UndecidedError(
            f"{what} is between {share.surely / share.trials:.3g} and "
            f"{share.possibly / share.trials:.3g}. In {2 * share.blur:.0%} of the samples the "
            "answer turns on digits of the error that doubles do not resolve"
        )
    return sampled(*share.probability())


def _sampled_cdf(errors: Errors, w: Fraction) -> Number:
    return _probability(errors.at_most(w), "the probability")


def _chart(request: Request) -> Chart:
    return law_chart(request.with_points(), request.f, request.seed)


@quantity("cdf", options=(AT, SAMPLES), chart=_chart)
def cdf(request: Request) -> Answer:
    w = read_rational(request.needs(AT, "1/1000"), option("at"))
    if law := known_law(request):
        return graded(law.cdf(w, request.digits), request.digits), {}
    errors = errors_of(request)
    return _sampled_cdf(errors, w), {"samples": len(errors.values)}


@quantity("quantile", options=(AT, SAMPLES), chart=_chart)
def quantile(request: Request) -> Answer:
    p = read_rational(request.needs(AT, 0.975), option("at"))
    if not 0 < p < 1:
        raise InputError(f"a quantile is at a probability strictly between 0 and 1, not {p}")
    if law := known_law(request):
        return graded(law.quantile(p, request.digits), request.digits), {}
    errors, rounding, _ = errors_of(request)
    found = empirical.quantile(errors, float(p))
    if abs(found.value) < rounding:
        request.remarks.append(_unresolved("The quantile is", rounding))
    return sampled(found.value, found.error + rounding), {"samples": len(errors)}


def _unresolved(subject: str, rounding: float) -> str:
    return f"{subject} too near 0 for doubles, which resolve an error here to {rounding:.1e}."


def _warn_of_heavy_tails(request: Request) -> None:
    if request.design.heavy_tails:
        request.remarks.append(
            "This design can have rare large errors. A sample then misjudges the higher moments, "
            "by far more than their standard errors."
        )


def _sampled_moment(request: Request, errors: Errors, order: int) -> Number:
    spread = float(np.ptp(errors.values)) + errors.rounding
    if spread and not -290 < order * log10(spread) < 290:
        raise UndecidedError(
            f"errors of about {spread:.1e} have a moment of order {order} that doubles cannot "
            "hold; scale the integrand"
        )
    if np.ptp(errors.values) < _RESOLVED * errors.rounding:
        request.remarks.append(_unresolved("The errors' spread is", errors.rounding))
    return sampled(*empirical.central_moment(errors.values, order, errors.rounding))


@quantity("moment", options=(ORDER, SAMPLES), chart=_chart)
def moment(request: Request) -> Answer:
    order = limits.whole_number("the order of a moment", request.needs(ORDER, 4), 1, 40)
    f = request.f.expr
    try:
        if order <= 2:
            return request.derive(
                lambda field, laws: [covariance(field, laws, f, f) * (order - 1)]
            )[0], {}
        (value,) = request.derive(lambda field, laws: error_moments(field, laws, f, order)[-1:])
        return value, {"samples": 0}
    except (NoKnownLaw, NotSeparable, NoExactLaws) as reason:
        if request.given.letter:
            raise
        request.remarks.append(
            f"The moment is not derived here: {reason}. It is sampled, and {option('samples')} "
            "sets from how many replicates."
        )
    errors = errors_of(request)
    _warn_of_heavy_tails(request)
    return _sampled_moment(request, errors, order), {"samples": len(errors.values)}


def shape(request: Request, errors: Callable[[], Errors]) -> dict[str, Any]:
    """The variance, the skewness and the kurtosis (3 for a normal law); the last two need a
    variance.
    """
    f = request.f.expr
    digits = request.digits

    def moments(field: Field, laws: Laws) -> list[Scalar]:
        return error_moments(field, laws, f, 4)[2:]

    try:
        second, third, fourth = derived(request.design, moments, digits)
    except NoKnownLaw:
        sample = errors()
        try:
            (variance,) = request.derive(lambda field, laws: [covariance(field, laws, f, f)])
        except (NotSeparable, TooLarge, NoExactLaws):
            variance = _sampled_moment(request, sample, 2)
        spread = sample_mean(sample.values).error * sqrt(len(sample.values))
        if spread <= _RESOLVED * sample.rounding or np.ptp(sample.values) == 0:
            if sample.rounding:
                request.remarks.append(_unresolved("The errors' spread is", sample.rounding))
            return {"variance": variance, "skewness": None, "kurtosis": None}
        _warn_of_heavy_tails(request)
        shapes = [sampled(*empirical.standardized_moment(sample.values, k)) for k in (3, 4)]
        return {"variance": variance, "skewness": shapes[0], "kurtosis": shapes[1]}
    midpoint, doubt = second.interval(digits)
    if abs(midpoint) <= doubt:
        return {"variance": graded(second, digits), "skewness": None, "kurtosis": None}

    def standardized(moment: Value, order: int) -> Number:
        unit = combined(operator.pow, second, Value.exactly(sp.Rational(order, 2)), digits)
        return graded(combined(operator.truediv, moment, unit, digits), digits)

    return {
        "variance": graded(second, digits),
        "skewness": standardized(third, 3),
        "kurtosis": standardized(fourth, 4),
    }


def _places(support: tuple[Value, Value]) -> list[Fraction]:
    """Evenly spaced over the support; an irrational end gives way to a short decimal near it."""
    left, right = (end.interval(1)[0] for end in support)
    if left == right:
        return [left]
    if any(end.expr is None for end in support):
        unit = Fraction(10) ** (rounded(right - left, 1).adjusted() - 3)
        left, right = left // unit * unit, -(-right // unit) * unit
    return [left + (right - left) * Fraction(k, _TABLE) for k in range(_TABLE + 1)]


def _derived_law(law: Law, digits: int) -> dict[str, Any]:
    support, formula = law.support(digits), law.formula()
    return {
        "law": type(law).__name__.lower(),
        "support": [graded(end, digits) for end in support],
        "atoms": [
            {"at": exact(a, digits), "probability": exact(p, digits)}
            for a, p in sorted(law.atoms.items())
        ],
        "cdf": None if formula is None else graded(Value.exactly(formula)),
        "table": [
            {"at": exact(w, digits), "cdf": graded(law.cdf(w, digits), digits)}
            for w in _places(support)
        ],
    }


def _sampled_law(request: Request, errors: Errors) -> dict[str, Any]:
    quantiles = np.quantile(errors.values, np.arange(1, _TABLE) / _TABLE)
    table = []
    for w in dict.fromkeys(Fraction(f"{quantile:.3g}") for quantile in quantiles):
        try:
            table.append({"at": exact(w), "cdf": _sampled_cdf(errors, w)})
        except UndecidedError:
            request.remarks.append(
                "The table leaves out the places where many errors lie closer together than "
                f"doubles resolve, which is {errors.rounding:.1e} here."
            )
    return {
        "law": "sampled",
        "support": None,
        "atoms": None,
        "cdf": None,
        "table": table,
        "samples": len(errors.values),
    }


@quantity("distribution", options=(SAMPLES,), chart=_chart, headline="The variance of the error:")
def distribution(request: Request) -> Answer:
    """The value is the variance; the details hold the law."""
    errors = cache(lambda: errors_of(request))
    law = known_law(request)
    details = _derived_law(law, request.digits) if law else _sampled_law(request, errors())
    moments = shape(request, errors)
    return moments["variance"], {**details, **moments}


def coverage_of(
    request: Request, replicates: int, level: Fraction, draws: int, trials: int
) -> tuple[Number, str]:
    """The coverage, and how it was found: ``draws`` from the law, or ``trials`` of the sampler."""
    if draws:
        law = known_law(request)
        if law and (value := exact_coverage(law, replicates, level)):
            return graded(value, request.digits), "derived"
        with suppress(NoKnownLaw):
            found = coverage_from_law(
                request.design, request.f, replicates, level, request.seed, draws
            )
            request.used_seed = True
            return _probability(found, "the coverage"), "drawn from the derived law"
    if trials < _FEWEST_TRIALS:
        raise TooLarge("its law is not known, and sampling it would take long")
    errors, rounding, _ = errors_of(
        request, wanted=trials * replicates, least=_FEWEST_TRIALS * replicates
    )
    if len(errors) < 2 * replicates:
        raise InputError(
            f"{len(errors)} samples make fewer than two intervals of {replicates} replicates; "
            f"raise {option('samples')}"
        )
    found = empirical.covered(errors, replicates, float(level), rounding)
    return _probability(found, "the coverage"), "replicates of the sampler"


@quantity("coverage", options=(REPLICATES, LEVEL, SAMPLES), chart=_chart)
def coverage(request: Request) -> Answer:
    replicates = limits.whole_number(
        "the number of replicates", request.needs(REPLICATES, 10), 2, 10_000
    )
    level = confidence_level(request.option(LEVEL))
    value, method = coverage_of(request, replicates, level, 8_000_000, 20_000)
    details = {"level": str(level), "replicates": replicates, "method": method}
    return value, {**details, **shape(request, lambda: errors_of(request))}
