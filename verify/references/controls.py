"""The optimal control coefficient under a design, beside the Monte Carlo one and its limit."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from proofs.arithmetic.fields import Field, Scalar
from proofs.arithmetic.parameters import parameters_in
from proofs.arithmetic.values import Value
from proofs.designs.design import Design as Laws
from proofs.designs.strata import Independent
from proofs.errors import Refusal, Undecided
from proofs.variance.covariance import covariance
from proofs.variance.derivation import answer
from proofs.variance.limits import limiting_form, minimizer
from proofs.variance.weights import optimal_coefficients, optimal_weights, variance_at
from verify.comparing.derivation import derived
from verify.errors import InputError
from verify.references import sampled_moments
from verify.references.request import Answer, Request, quantity
from verify.results.number import graded
from verify.wording import control_option

_PER_POINT_UP_TO = 16


@quantity("beta", controls=True, sample=sampled_moments.beta)
def beta(request: Request) -> Answer:
    if not request.controls:
        raise InputError(f"beta needs at least one control, as in {control_option()}")
    f = request.f.expr
    controls = [h.expr for h in request.controls]
    digits = request.digits
    count = len(controls)
    singular: list[bool] = []

    def question(field: Field, laws: Laws) -> list[Scalar]:
        best = optimal_coefficients(field, laws, f, controls)
        singular.append(best.singular)
        return [*best.beta, best.variance, covariance(field, laws, f, f)]

    *best, least, plain = request.derive(question)
    is_singular = singular[0 if request.design.letter else -1]
    if is_singular:
        request.remarks.append(
            "The system is singular: the design integrates a control, or a combination of "
            "controls, exactly. Other coefficients reach the same variance; these have the least "
            "norm."
        )
    details: dict[str, Any] = {
        "variance": least,
        "variance_without_controls": plain,
        "singular": is_singular,
    }

    def monte_carlo(field: Field, laws: Laws) -> list[Scalar]:
        own = field.remember("independent", lambda: Independent(1, laws.s))
        usual = optimal_coefficients(field, own, f, controls).beta
        at = variance_at(field, laws, f, controls, usual)
        return [*usual, at, at - covariance(field, laws, f, f)]

    found = derived(request.design, monte_carlo, digits)
    details["monte_carlo"] = {
        "beta": [graded(value, digits) for value in found[:count]],
        "variance": graded(found[count], digits),
        "effect": _effect(found[-1]),
    }
    details["limit"] = _limit(request, f, controls)
    laws = request.design.laws
    if isinstance(laws.n, int) and laws.n <= _PER_POINT_UP_TO and not laws.transitive:
        details["per_point"] = _per_point(request, f, controls)
    return best, details


def _effect(change: Value) -> str:
    """Whether the Monte Carlo coefficient does better or worse here than no control."""
    if change.expr is not None and parameters_in(change.expr):
        return "depends on the symbols"
    if change.expr is not None and change.expr.free_symbols:
        return "depends on the size"
    if change.expr == 0:
        return "no effect"
    midpoint, radius = change.interval(10)
    if abs(midpoint) <= radius:
        return "undecided"
    return "harms" if midpoint > 0 else "helps"


def _limit(request: Request, f: sp.Expr, controls: Sequence[sp.Expr]) -> dict[str, Any] | None:
    laws = request.design.laws
    try:
        name, form, (own, *others) = limiting_form(laws, f, controls)
        values = answer(lambda field, _: minimizer(field, form, own, others), laws, request.digits)
    except Refusal as reason:
        why = "its formula may be singular here" if isinstance(reason, Undecided) else reason
        request.remarks.append(f"No limit is given: {why}.")
        return None
    return {"formula": name, "beta": [graded(value, request.digits) for value in values]}


def _per_point(request: Request, f: sp.Expr, controls: Sequence[sp.Expr]) -> dict[str, Any] | None:
    def question(field: Field, laws: Laws) -> list[Scalar]:
        best = optimal_weights(field, laws, f, controls)
        return [best.variance, *best.weights, *(c for row in best.coefficients for c in row)]

    try:
        variance, *listed = request.derive(question)
    except Refusal:
        return None
    n = request.design.count
    return {
        "weights": listed[:n],
        "coefficients": [listed[k : k + n] for k in range(n, len(listed), n)],
        "variance": variance,
    }
