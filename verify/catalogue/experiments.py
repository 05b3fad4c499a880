"""Ask both witnesses the same question, in the user's notation, and record how they compare."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, cast

import numpy as np
import sympy as sp

from numerics.errors import RunTooLong
from numerics.estimators.estimator import Control, Estimator
from numerics.estimators.moments import Sampled, sample_mean, sample_variance
from numerics.randomness.constants import Array
from numerics.runs.exhaustive import Moments, context
from numerics.runs.pointwise import estimate_at
from numerics.runs.sampled import sampled_run
from proofs.arithmetic.fields import Field, Scalar
from proofs.arithmetic.values import Value
from proofs.designs.design import Design as Laws
from proofs.error_laws.distribution import error_law
from proofs.errors import NotSeparable
from proofs.symmetry.invariance import point_covariances
from proofs.variance.covariance import covariance, mean, true_integral
from proofs.variance.weights import optimal_coefficients, optimal_weights
from verify.catalogue.evidence import Evidence, as_value, exact_form
from verify.comparing.derivation import derived
from verify.comparing.error_samples import sample_errors
from verify.comparing.exhaustive import WORKING_DIGITS, precise, run_exhaustively
from verify.comparing.rounding import as_fraction, in_doubles
from verify.designs.design import Design, PointSet
from verify.designs.randomization import randomized
from verify.estimation.estimator import estimate
from verify.integrands.constants import read_rational
from verify.integrands.integrand import Integrand, IntegrandLike, Integrands
from verify.reading.designs import as_design
from verify.reading.integrands import read_integrands
from verify.references.reference import reference

n = sp.Symbol("n", positive=True, integer=True)
U = sp.Symbol("U")
R = sp.Rational
_DERIVED_DIGITS = 60
_MOST_TRACED_COORDINATES = 2048
_PROBABILITY = 0.05
"""A probability that is off by this much must be noticed."""

Result = Any
"""A SymPy expression if it is exact, else a ``Value``."""


def _result(value: Value) -> Result:
    return value if value.expr is None else value.expr


def read(design: Design | str, *functions: IntegrandLike) -> tuple[Design, list[Integrand]]:
    made = randomized(as_design(design))
    return made, read_integrands(list(functions), made.s)


def fixed_points(text: str) -> PointSet:
    return as_design(text).as_points("this claim")


def covariances_at_points(design: str, *functions: str) -> sp.Matrix:
    made, integrands = read(design, *functions)
    return point_covariances(made.laws, [f.expr for f in integrands])


def formula_list(
    quantity: str, design: Design | str, f: IntegrandLike, **options: Any
) -> list[sp.Expr]:
    return [each.exact for each in reference(quantity, design, f, **options).value]


def late_forms(result: sp.Expr) -> list[sp.Expr]:
    """The forms for large even and odd n, of a formula that may have cases."""
    if not isinstance(result, sp.Piecewise):
        return [result]
    return [cast(sp.Expr, case.args[0]) for case in result.args[-2:]]


def formula(
    quantity: str, design: Design | str, f: "Integrands | None" = None, **options: Any
) -> sp.Expr:
    """An exact reference value, with n as the positive integer that it is."""
    return reference(quantity, design, f, **options).value.exact.subs(sp.Symbol("n"), n)


def _exhaustively(design: Design, functions: Sequence[Integrand]) -> Moments | None:
    """None if the design is too large or the functions too rough, and sampling has to do."""
    if design.count * design.s > _MOST_TRACED_COORDINATES:
        return None
    try:
        return run_exhaustively(design, functions)
    except (RunTooLong, NotSeparable):
        return None


class Experiments(Evidence):
    """Each method derives a value, runs the real estimator, records the comparison and returns the
    value.

    ``run`` is "exhaustive", "sampled" or None. A design with a letter is run at ``sizes``.
    """

    def __init__(self, thorough: bool, seed: int) -> None:
        super().__init__()
        self.thorough, self._seed, self._streams = thorough, seed, 0

    def reach(self, usual: int, thorough: int) -> int:
        return thorough if self.thorough else usual

    @property
    def has_drawn(self) -> bool:
        """Whether another seed could give other evidence."""
        return self._streams > 0

    def seed(self) -> int:
        """A fresh seed, so that the runs of one claim are independent."""
        self._streams += 1
        return self._seed * 1000 + self._streams

    def _instances(
        self, design: Design, result: Result, sizes: Sequence[int]
    ) -> list[tuple[Design, Result]]:
        if not (letter := design.letter):
            return [(design, result)]
        if design.stand_ins:
            return [(design.at(values), result.subs(values)) for values in design.trial_sizes()]
        return [(design.with_size(size), result.subs(letter, size)) for size in sizes]

    def estimates(
        self, design: Design | str, *functions: IntegrandLike, replicates: int = 4000
    ) -> Array:
        """Shape (functions, replicates)."""
        made, integrands = read(design, *functions)
        count = replicates * self.reach(1, 4)
        return sampled_run(
            made.sampler, [Estimator(f.function) for f in integrands], self.seed(), range(count)
        ).T

    def replicates(
        self, design: Design | str, f: IntegrandLike, *, replicates: int = 4000, **options: Any
    ) -> Array:
        """What ``estimate`` gets from each replicate, with these of its options."""
        count = replicates * self.reach(1, 4)
        return estimate(design, f, replicates=count, seed=self.seed(), **options).values

    def sampled_variance(
        self, design: Design | str, f: IntegrandLike, replicates: int = 4000
    ) -> Sampled:
        return sample_variance(self.estimates(design, f, replicates=replicates)[0])

    def covariance(
        self,
        design: Design | str,
        f: IntegrandLike,
        g: IntegrandLike,
        *,
        run: str | None = "exhaustive",
        sizes: Sequence[int] = (2, 3),
        digits: int = _DERIVED_DIGITS,
    ) -> Result:
        made, (a, b) = read(design, f, g)
        result = _result(
            derived(
                made,
                lambda field, laws: [covariance(field, laws, a.expr, b.expr)],
                digits if run == "exhaustive" else 20,
            )[0]
        )
        what = f"the variance of {a.text}" if f == g else f"the covariance of {a.text} and {b.text}"
        self.show(f"{what} under {made}", result)
        for instance, value in self._instances(made, result, sizes) if run else ():
            label = f"{what} under {instance}"
            if run != "sampled" and (found := _exhaustively(instance, [a] if f == g else [a, b])):
                self.agrees(label, value, found.covariances[0][-1])
                continue
            estimates = self.estimates(instance, *([a] if f == g else [a, b]))
            x, y = estimates[0], estimates[-1]
            if as_value(value).expr == 0 and f == g:
                rounding = in_doubles(a, instance, x)
                self.observed(f"{label} is 0 to rounding", np.ptp(x) <= 2 * rounding)
                continue
            products = (x - x.mean()) * (y - y.mean()) * len(x) / (len(x) - 1)
            scale = 0.0 if f == g else 0.3 * float(x.std() * y.std()) * (as_value(value).expr == 0)
            self.within(label, value, sample_mean(products), scale=scale)
        return result

    def variance(self, design: Design | str, f: IntegrandLike, **options: Any) -> Result:
        return self.covariance(design, f, f, **options)

    def mean(
        self, design: Design | str, f: IntegrandLike, *, sizes: Sequence[int] = (2, 3)
    ) -> Result:
        made, (a,) = read(design, f)
        result = _result(
            derived(made, lambda field, laws: [mean(field, laws, a.expr)], _DERIVED_DIGITS)[0]
        )
        self.show(f"the mean of {a.text} under {made}", result)
        for instance, value in self._instances(made, result, sizes):
            label = f"the mean of {a.text} under {instance}"
            if found := _exhaustively(instance, [a]):
                self.agrees(label, value, found.means[0])
            else:
                (estimates,) = self.estimates(instance, a)
                run = sample_mean(estimates)
                run = run._replace(error=max(run.error, in_doubles(a, instance, estimates)))
                self.within(
                    label, value, run, scale=max(abs(run.value) * 0.3, float(estimates.std()))
                )
        return result

    def beta(
        self,
        design: Design | str,
        f: IntegrandLike,
        *controls: IntegrandLike,
        sizes: Sequence[int] = (2, 3),
        run: bool = True,
    ) -> list[Result]:
        made, (a, *others) = read(design, f, *controls)
        exprs = [h.expr for h in others]
        results = [
            _result(v)
            for v in derived(
                made,
                lambda field, laws: optimal_coefficients(field, laws, a.expr, exprs).beta,
                _DERIVED_DIGITS,
            )
        ]
        for k, (h, result) in enumerate(zip(others, results)):
            self.show(f"the best coefficient of {h.text} for {a.text} under {made}", result)
            for instance, value in self._instances(made, result, sizes) if run else ():
                mp = context(WORKING_DIGITS)
                matrix = mp.matrix(run_exhaustively(instance, [a, *others]).covariances)
                self.agrees(
                    f"the best coefficient of {h.text} under {instance}",
                    value,
                    mp.lu_solve(matrix[1:, 1:], matrix[1:, 0])[k],
                )
        return results

    def weights(
        self, design: Design | str, f: IntegrandLike, *controls: IntegrandLike
    ) -> tuple[list[sp.Expr], list[sp.Expr], sp.Expr]:
        """The optimal weights, the coefficients point by point, and the least variance.

        The run confirms that variance, and that no change of a weight or a coefficient lowers it.
        """
        made, (a, *others) = read(design, f, *controls)
        size = made.count
        exprs = [h.expr for h in others]

        def question(field: Field, laws: Laws) -> list[Scalar]:
            best = optimal_weights(field, laws, a.expr, exprs)
            return [
                best.variance,
                *best.weights,
                *(c for row in best.coefficients for c in row),
                *(true_integral(field, h) for h in exprs),
            ]

        least, *rest = map(exact_form, derived(made, question, _DERIVED_DIGITS))
        numbers = [read_rational(v, "a weight") for v in rest]
        used = [
            Control(precise(h), numbers[k - len(others)], numbers[size * (k + 1) : size * (k + 2)])
            for k, h in enumerate(others)
        ]
        single = [
            Estimator(precise(g), [Fraction(i == j) for j in range(size)])
            for g in (a, *others)
            for i in range(size)
        ]
        row = run_exhaustively(
            made, [a, *others], [Estimator(precise(a), numbers[:size], used), *single]
        ).covariances[0]
        self.holds(
            f"the optimal weights for {a.text} under {made} add up to 1",
            sum(numbers[:size]) == 1,
            ", ".join(map(str, numbers[:size][:8])),
        )
        self.agrees(f"the least variance of {a.text} under {made}", least, row[0])
        slope = max(abs(c - row[0] * (k < size)) for k, c in enumerate(row[1:]))
        self.observed(
            "the run's variance is stationary in every weight and coefficient", slope < 1e-60
        )
        return rest[:size], rest[size : size * (len(others) + 1)], least

    def error_at(self, design: Design | str, f: IntegrandLike, *shift: Any) -> Fraction:
        """The real estimator's error at one shift, to 80 digits."""
        made, (a,) = read(design, f)
        integral = derived(made, lambda field, _: [true_integral(field, a.expr)], WORKING_DIGITS)[
            0
        ].interval(WORKING_DIGITS)[0]
        fractions = [Fraction(int(u.numerator), int(u.denominator)) for u in shift]
        return (
            as_fraction(estimate_at(made.sampler, precise(a), fractions, WORKING_DIGITS)) - integral
        )

    def cdf(
        self,
        design: Design | str,
        f: IntegrandLike,
        places: Sequence[Any],
        *,
        replicates: int = 4000,
    ) -> list[Result]:
        """P[error <= w] at each place, against the share of replicates."""
        made, (a,) = read(design, f)
        law = error_law(made.laws, a.expr)
        errors = sample_errors(made, a, self.seed(), replicates * self.reach(1, 4))
        results = []
        for w in (Fraction(int(w.numerator), int(w.denominator)) for w in places):
            results.append(_result(law.cdf(w, 20)))
            label = f"P[error <= {w}] for {a.text} under {made}"
            self.within(label, results[-1], errors.at_most(w).probability(), scale=_PROBABILITY)
        return results

    def expansion(self, design: str, f: str, order: int) -> list[sp.Expr]:
        """The Euler-Maclaurin terms, each confirmed by extrapolating the estimator in mpmath."""
        details = reference("expansion", design, f, order=order).details
        terms = [term.exact.subs(sp.Symbol("n"), n) for term in details["terms"]]
        for k, term in enumerate(terms, 1):
            self.show(f"term {k} of the error of {f} under {design}", term)
        found = details["run"]
        self.observed(
            "the run's coefficients agree to 20 digits or more",
            min(found["coefficient_digits"]) >= 20,
            f"digits: {found['coefficient_digits']}",
        )
        self.observed(
            f"the rest stays within {details['remainder_bound']}",
            found["agrees"],
            f"observed order: {found['remainder_order']}",
        )
        return terms


def ratio(top: Sampled, bottom: Sampled) -> Sampled:
    value = top.value / bottom.value
    return Sampled(
        value, abs(value) * float(np.hypot(top.error / top.value, bottom.error / bottom.value))
    )
