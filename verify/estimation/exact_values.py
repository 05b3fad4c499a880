"""The exact values that are shown beside a run, where they can be had without a wait."""

from contextlib import suppress

import sympy as sp

from proofs.arithmetic.fields import Field, Scalar
from proofs.arithmetic.values import Value
from proofs.designs.design import Design as Laws
from proofs.errors import Refusal
from proofs.functions.factors import is_rational
from proofs.functions.separation import coordinate, separate
from proofs.variance.covariance import covariance
from proofs.variance.weights import optimal_coefficients, weighted_regression
from verify import limits
from verify.comparing.derivation import derived, is_quick
from verify.designs.design import Design
from verify.estimation.problem import FunctionOfMeans, Problem
from verify.estimation.weighting import Weighting
from verify.results.number import Number, graded

_MOST_TERMS = 200
_MOST_WEIGHTED_POINTS = 64


def exact_values(
    design: Design, problem: Problem, weighting: Weighting, integrals: list[Value | None]
) -> dict[str, Number | list[Number]]:
    if problem.combination:
        return _combined_integral(problem.combination, integrals)
    found: dict[str, Number | list[Number]] = {}
    if integrals[0]:
        found["integral"] = graded(integrals[0])
    if weighting.least_variance:
        return {**found, "variance": graded_for(problem, weighting.least_variance)}
    with suppress(Refusal):
        if _is_cheap(design, problem, weighting):
            found |= _variances(design, problem, weighting)
    return found


def _combined_integral(
    combination: FunctionOfMeans, integrals: list[Value | None]
) -> dict[str, Number | list[Number]]:
    means = {coordinate(k): value.expr if value else None for k, value in enumerate(integrals)}
    if combination.expr is None or None in means.values():
        return {}
    value = combination.expr.xreplace(means)
    return {"integral": graded(Value.exactly(value))} if value.is_real else {}


def _is_cheap(design: Design, problem: Problem, weighting: Weighting) -> bool:
    if any(each.formula is None or each.expr.has(sp.erfinv) for each in problem.functions):
        return False
    if weighting.weights and design.count > _MOST_WEIGHTED_POINTS:
        return False
    terms = [term for each in problem.functions for term in separate(each.expr)]
    width = max((len(term.factors) for term in terms), default=1)
    # Anything but rationals leaves the fast path, and a run should not wait for a side note.
    rational = all(is_rational(factor) for term in terms for factor in term.factors.values())
    return (
        is_quick(design, max(1, width) * min(len(terms), 4))
        and len(terms) <= _MOST_TERMS
        and (rational or design.count * width <= 1 << 10)
    )


def _variances(
    design: Design, problem: Problem, weighting: Weighting
) -> dict[str, Number | list[Number]]:
    f, *controls = (each.expr for each in problem.functions)
    weights = [w.expr for w in weighting.weights or () if w.expr is not None]

    def question(field: Field, laws: Laws) -> list[Scalar]:
        if weights:
            plain, best = weighted_regression(field, laws, f, controls, weights)
        else:
            plain = covariance(field, laws, f, f)
            best = optimal_coefficients(field, laws, f, controls)
        return [plain, best.variance, *best.beta]

    values = derived(design, question, limits.DEFAULT_DIGITS)
    plain, least, *beta = (graded_for(problem, value) for value in values)
    if not controls:
        return {"variance": least}
    return {"variance": least, "beta": beta, "variance_without_controls": plain}


def graded_for(problem: Problem, value: Value) -> Number:
    """With constants cut to 30 digits, a result is not exact for the true formulas."""
    if not any(each.rounded for each in problem.functions):
        return graded(value)
    midpoint, radius = value.interval(30)
    return graded(Value("estimated", None, midpoint, radius + abs(midpoint) / 10**20))
