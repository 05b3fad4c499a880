"""What a design does on one of the user's integrands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from proofs.arithmetic.fields import Field, Scalar
from proofs.arithmetic.values import Value
from proofs.designs.design import Design as Laws
from proofs.designs.strata import Independent
from proofs.error_laws.shifted import additive_parts
from proofs.errors import NotSeparable, Refusal, TooLarge, Undecided
from proofs.variance.covariance import covariance, mean, true_integral
from proofs.variance.derivation import answer
from proofs.variance.weights import MOST_EXACT_POINTS, optimal_weights
from verify.checking.report import IntegrandReport, Skipped
from verify.designs.description import Design
from verify.designs.registry import laws_of
from verify.errors import InputError, UndecidedError
from verify.language.integrand import Integrand
from verify.references.controls import beta
from verify.references.error_laws import coverage_of
from verify.references.request import Request
from verify.results.number import Number, exact, graded
from verify.runs.variance_run import run_variance

LEVEL = Fraction(95, 100)
_COVERAGE_COORDINATES = 40_000_000


def _ratio(top: Value, bottom: Value, digits: int) -> Number | None:
    (a, da), (b, db) = top.interval(digits + 5), bottom.interval(digits + 5)
    if b <= db:
        return None
    if top.expr is not None and bottom.expr is not None:
        return exact(top.expr / bottom.expr, digits)
    grade = "estimated" if "estimated" in (top.grade, bottom.grade) else "certified"
    return graded(Value(grade, None, a / b, (da + abs(a) * db / b) / (b - db)), digits)  # type: ignore[arg-type]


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
        report, variance = IntegrandReport(self.f.text), None
        if self.f.formula is not None:
            try:
                report, variance = self._derived(report)
            except (NotSeparable, TooLarge, Undecided) as reason:
                self._skip("exact variance", reason, "rqmc estimate")
        run = run_variance(self.design, self.f, variance, self.seed, full=self.full)
        if run is None:
            self._skip("run", "it would take long", "--full, or fewer coordinates")
        report = replace(
            report, run=run, variance=report.variance or (run.variance if run else None)
        )
        if variance is None:
            return report
        request = Request("check", self.design, [self.f], self.controls, self.digits, self.seed, {})
        report = replace(self._weights(report), coverage=self._coverage(request))
        if self.controls:
            request.remarks.clear()
            try:
                best, details = beta(request)
            except (NotSeparable, TooLarge, Undecided) as reason:
                self._skip("coefficients", reason, "rqmc estimate DESIGN -f F --control H")
                return report
            report = replace(
                report,
                controls={
                    "controls": [h.text for h in self.controls],
                    "beta": best,
                    **details,
                    "notes": request.remarks,
                },
            )
        return report

    def _derived(self, report: IntegrandReport) -> tuple[IntegrandReport, Value]:
        f, digits = self.f.expr, self.digits

        def ask(question: Any) -> Value:
            return answer(
                lambda field, laws: [question(field, laws)], laws_of(self.design), digits
            )[0]

        uniform, crude = laws_of(self.design).uniform, Independent(self.design.n, self.design.s)
        variance = ask(lambda field, laws: covariance(field, laws, f, f))
        monte_carlo = ask(lambda field, _: covariance(field, crude, f, f))
        bias = (
            Value.exactly(0)
            if uniform
            else ask(lambda field, laws: mean(field, laws, f) - true_integral(field, f))
        )
        numbers = {
            "integral": ask(lambda field, _: true_integral(field, f)),
            "bias": bias,
            "variance": variance,
            "monte_carlo_variance": monte_carlo,
        }
        shown: dict[str, Any] = {key: graded(value, digits) for key, value in numbers.items()}
        return replace(report, **shown, gain=_ratio(monte_carlo, variance, digits)), variance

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
            if self.design.n > 2 * MOST_EXACT_POINTS and not self.full:
                raise TooLarge(f"they need a system of {self.design.n} equations")
            least, loss = (
                graded(v, self.digits) for v in answer(question, laws_of(self.design), self.digits)
            )
        except Refusal as reason:
            self._skip("optimal weights", reason, "--full, or rqmc reference weights DESIGN -f F")
            return report
        return replace(report, optimal_weights_variance=least, equal_weights_loss=loss)

    def _coverage(self, request: Request) -> dict[str, Any] | None:
        count = self.interval_replicates
        trials = min(
            2000,
            _COVERAGE_COORDINATES
            * (20 if self.full else 1)
            // (self.design.n * self.design.s * count),
        )
        # In two dimensions the law has a piece for each point.
        quick = self.design.n <= 1 << 13 or additive_parts(self.f.expr) is not None
        try:
            draws = 200_000 if quick or self.full else 0
            value, method = coverage_of(request, count, LEVEL, draws, trials)
        except (InputError, Refusal, UndecidedError) as reason:
            self._skip(
                "coverage", reason, f"rqmc reference coverage DESIGN -f F --replicates {count}"
            )
            return None
        return {"replicates": count, "level": str(LEVEL), "value": value, "method": method}
