"""What a design does on one of the user's integrands."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from proofs.arithmetic.fields import Field, Scalar
from proofs.arithmetic.propagation import combined
from proofs.arithmetic.values import Value
from proofs.designs.design import Design as Laws
from proofs.error_laws.shifted import additive_parts
from proofs.errors import NotSeparable, Refusal, TooLarge, Undecided
from proofs.variance.covariance import covariance, mean, true_integral
from proofs.variance.derivation import answer
from proofs.variance.weights import MOST_EXACT_POINTS, optimal_weights
from verify.checking.report import IntegrandReport, Skipped
from verify.comparing.derivation import derived, variance_of
from verify.comparing.variance_run import run_variance
from verify.designs.design import Design
from verify.designs.strata import iid
from verify.errors import InputError, UndecidedError
from verify.integrands.integrand import Integrand
from verify.references.controls import beta
from verify.references.error_laws import coverage_of
from verify.references.request import Request
from verify.results.number import Number, exact, graded
from verify.wording import option, phrase, reference_call

LEVEL = Fraction(95, 100)
_COVERAGE_COORDINATES = 40_000_000


def _gain(monte_carlo: Value, variance: Value, digits: int) -> Number | None:
    """None if the variance may be 0."""
    midpoint, radius = variance.interval(digits + 5)
    if midpoint <= radius:
        return None
    return graded(combined(operator.truediv, monte_carlo, variance, digits), digits)


@dataclass
class IntegrandCheck:
    design: Design
    f: Integrand
    controls: Sequence[Integrand]
    digits: int
    seed: int
    interval_replicates: int
    equal_is_optimal: bool
    full: bool
    skipped: list[Skipped]

    def _skip(self, item: str, reason: object, remedy: str) -> None:
        self.skipped.append(Skipped(f"{item} of {self.f.text}", str(reason), remedy))

    def report(self) -> IntegrandReport:
        report = IntegrandReport(self.f.text)
        variance = None
        if self.f.formula is not None:
            try:
                report, variance = self._derived(report)
            except (NotSeparable, TooLarge, Undecided) as reason:
                self._skip(
                    "exact variance", reason, phrase(command="rqmc estimate", python="estimate")
                )
        run = run_variance(self.design, self.f, variance, self.seed, full=self.full)
        if run is None:
            self._skip("run", "it would take long", f"{option('full', True)}, or fewer coordinates")
        if variance is None:
            return replace(report, run=run, variance=run.variance if run else None)
        report = replace(self._weights(report), run=run, coverage=self._coverage())
        return replace(report, controls=self._coefficients()) if self.controls else report

    def _request(self) -> Request:
        return Request("check", self.design, [self.f], self.controls, self.digits, self.seed, {})

    def _coefficients(self) -> dict[str, Any] | None:
        request = self._request()
        try:
            best, details = beta.compute(request)
        except (NotSeparable, TooLarge, Undecided) as reason:
            remedy = phrase(
                command="rqmc estimate DESIGN -f F --control H",
                python="estimate(design, f, controls=h)",
            )
            self._skip("coefficients", reason, remedy)
            return None
        names = [h.text for h in self.controls]
        return {"controls": names, "beta": best, **details, "notes": request.remarks}

    def _derived(self, report: IntegrandReport) -> tuple[IntegrandReport, Value]:
        f = self.f.expr
        digits = self.digits
        variance = variance_of(self.design, self.f, digits)
        monte_carlo = variance_of(iid(self.design.count, self.design.s), self.f, digits)
        bias = Value.exactly(0)
        if not self.design.laws.uniform_on_average:
            (bias,) = derived(
                self.design,
                lambda field, laws: [mean(field, laws, f) - true_integral(field, f)],
                digits,
            )
        (integral,) = derived(self.design, lambda field, _: [true_integral(field, f)], digits)
        report = replace(
            report,
            integral=graded(integral, digits),
            bias=graded(bias, digits),
            variance=graded(variance, digits),
            monte_carlo_variance=graded(monte_carlo, digits),
            gain=_gain(monte_carlo, variance, digits),
        )
        return report, variance

    def _weights(self, report: IntegrandReport) -> IntegrandReport:
        if self.equal_is_optimal:
            return replace(
                report, optimal_weights_variance=report.variance, equal_weights_loss=exact(0)
            )
        f = self.f.expr

        def question(field: Field, laws: Laws) -> list[Scalar]:
            least = optimal_weights(field, laws, f).variance
            return [least, covariance(field, laws, f, f) - least]

        try:
            if self.design.count > 2 * MOST_EXACT_POINTS and not self.full:
                raise TooLarge(f"they need a system of {self.design.n} equations")
            least, loss = (
                graded(v, self.digits) for v in answer(question, self.design.laws, self.digits)
            )
        except Refusal as reason:
            remedy = f"{option('full', True)}, or {reference_call('weights')}"
            self._skip("optimal weights", reason, remedy)
            return report
        return replace(report, optimal_weights_variance=least, equal_weights_loss=loss)

    def _coverage(self) -> dict[str, Any] | None:
        count = self.interval_replicates
        budget = _COVERAGE_COORDINATES * (20 if self.full else 1)
        trials = min(2000, budget // (self.design.replicate_cost * count))
        # In two dimensions the law has a piece for each point.
        quick = self.design.count <= 1 << 13 or additive_parts(self.f.expr) is not None
        try:
            draws = 200_000 if quick or self.full else 0
            value, method = coverage_of(self._request(), count, LEVEL, draws, trials)
        except (InputError, Refusal, UndecidedError) as reason:
            self._skip("coverage", reason, reference_call("coverage", replicates=count))
            return None
        return {"replicates": count, "level": str(LEVEL), "value": value, "method": method}
