"""``estimate``: a real run with controls, and the exact values beside it."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from numerics.randomness.streams import Array
from numerics.runs.empirical import student_quantile
from proofs.arithmetic.fields import Field, Scalar
from proofs.arithmetic.values import Value
from proofs.designs.design import Design as Laws
from proofs.errors import Refusal
from proofs.functions.factors import is_rational
from proofs.functions.separation import coordinate, separate
from proofs.variance.covariance import covariance
from proofs.variance.derivation import answer
from proofs.variance.weights import optimal_coefficients
from verify import limits
from verify.checking.quality import is_quick
from verify.designs.description import Design, letter_of, notes
from verify.designs.registry import laws_of
from verify.designs.resolution import as_design, randomized
from verify.errors import InputError, own_errors
from verify.estimation import problem
from verify.estimation.fitting import METHODS, Fitting, fewest_replicates
from verify.language.integrand import (
    Integrand,
    IntegrandLike,
    read_constant,
    read_integrand,
    read_integrands,
)
from verify.language.syntax import unknown
from verify.references.error_laws import confidence_level
from verify.references.moments import coefficient_list
from verify.results.document import Result
from verify.results.number import Number, graded, sampled
from verify.runs.workers import Progress

_MOST_EVALUATIONS = 10**13


@dataclass(frozen=True, kw_only=True)
class Estimate(Result):
    """An estimate with its Student interval.

    Attributes
    ----------
    beta : tuple of Number
        A coefficient for each entry of ``controls``.
    without_controls : Number or None
        The plain estimate from the same points.
    exact : mapping
        Where they can be had quickly: ``integral``, the optimal ``beta``, and the ``variance``
        of one replicate at it and ``variance_without_controls``.
    """

    _command: ClassVar[str] = "estimate"
    design: str
    estimate: Number
    interval: tuple[Number, Number]
    level: str
    degrees_of_freedom: int
    replicates: int
    coefficient: str | None
    controls: tuple[str, ...]
    beta: tuple[Number, ...]
    conditional: str | None
    without_controls: Number | None
    exact: Mapping[str, Any]


@own_errors()
def estimate(
    design: Design | str,
    f: "IntegrandLike | Sequence[IntegrandLike]",
    *,
    controls: "IntegrandLike | Sequence[IntegrandLike] | None" = None,
    control_means: Any = None,
    coefficient: Any = "replicates",
    replicates: int = 32,
    level: float | str | None = None,
    strata: "int | Sequence[IntegrandLike] | None" = None,
    function: str | Callable[[Array], float] | None = None,
    condition_on: Sequence[int] | str | None = None,
    conditional: "IntegrandLike | None" = None,
    difference_control: bool = False,
    randomize: str | None = None,
    seed: int = limits.DEFAULT_SEED,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """Estimate an integral from independent replicates of a design.

    Parameters
    ----------
    f, controls : text, SymPy expressions, or vectorized callables
        A callable gets an array of shape (points, s) and returns one number for each point.
    control_means : list, optional
        One for each control; None stands for a mean that is to be derived.
    coefficient : str or list of numbers
        The coefficients, or how to fit them: ``replicates``, ``mc``, ``internal``,
        ``gradient``, ``split`` or ``likelihood``.
    strata : int or list of 0/1 formulas, optional
        Fit each control once in each stratum; a number cuts x1 into equal slices.
    function : str or callable, optional
        With several f, a smooth function of their means, such as ``"m1/m2"``.
    condition_on, conditional
        Replace f by its conditional expectation Y: derived, given these coordinates (from 1),
        or as supplied. Controls are conditioned too where Y is derived.
    difference_control : bool
        Add Y - f as a control.
    executor : concurrent.futures.Executor, optional
        The result has the same bits with any number of workers, or none.
    progress : callable, optional
        Called with the pieces of work done, and their number.

    Examples
    --------
    >>> result = estimate("owen(sobol(8, 2))", "exp(x1*x2)", controls="x1*x2")
    >>> round(float(result.estimate), 4)
    1.3179
    """
    given = as_design(design)
    if letter := letter_of(given):
        raise InputError(f"estimate needs real points, so the size {letter} needs a value")
    random, s = randomized(given, randomize), given.s
    integrands, listed = read_integrands(f, s), read_integrands(controls, s)
    if not integrands or (len(integrands) > 1 and function is None):
        raise InputError(
            "estimate needs one integrand (-f), or several and a --function of their means, such "
            "as m1/m2"
        )
    combination = None if function is None else problem.Combination(function, len(integrands))
    integrals = [problem.integral_of(each, s) for each in integrands]
    responses, used = _conditioning(integrands, listed, condition_on, conditional, s)
    chosen = problem.read_controls(used, control_means, s)
    if strata is not None:
        if not chosen:
            raise InputError(
                "strata give each control a coefficient in each stratum; add a --control"
            )
        chosen = problem.within_strata(chosen, strata, s)
    if difference_control:
        if responses is integrands:
            raise InputError(
                "the control Y - X needs a conditional expectation Y; add --condition-on or "
                "--conditional"
            )
        chosen += [problem.difference(y, x) for y, x in zip(responses, integrands)]
    method, values = _method(coefficient, len(chosen))
    count = limits.whole_number("the number of replicates", replicates, 1, limits.REPLICATES)
    if count < (fewest := fewest_replicates(method, len(chosen))):
        what = (
            f"{len(chosen)} control{'s' * (len(chosen) > 1)} with the method '{method}'"
            if chosen
            else "an interval"
        )
        raise InputError(
            f"{count} replicate{'s are' if count > 1 else ' is'} too few for {what}; use "
            f"--replicates {fewest} or more"
        )
    if count * given.n * s > _MOST_EVALUATIONS:
        raise InputError(
            f"{count} replicates of {given.n} points in {s} dimensions are past the limit of "
            "10^13 coordinates"
        )
    confidence, seed = confidence_level(level), limits.checked_seed(seed)
    floats = None if values is None else np.array([float(value) for value in values])
    fitting = Fitting(random, responses, chosen, combination, method, floats, count, seed)
    fit, plain = fitting.run(executor, progress)
    if not laws_of(random).uniform:
        fitting.notes.append(
            "The design's points are not uniform, so the estimate is biased, and the interval "
            "ignores that."
        )
    if fit.error <= fitting.rounding:
        fitting.notes.append(
            "All replicates agree to rounding: the rule is exact here, or its error is below what "
            "doubles resolve, or all replicates missed a rare event. The error shown is the "
            "rounding."
        )
        fit = fit._replace(error=fitting.rounding)
    reach = student_quantile(float(confidence), fit.freedom) * fit.error
    errors = [None] * len(chosen) if fit.beta_errors is None else fit.beta_errors.tolist()
    return Estimate(
        inputs={
            "design": str(given),
            "f": [each.text for each in integrands],
            "controls": [each.text for each in listed],
            "control_means": [control.mean for control in chosen],
            "coefficient": method if values is None else [str(value) for value in values],
            "replicates": count,
            "level": str(confidence),
            "function": combination and combination.text,
            "randomize": randomize,
        },
        seed=seed,
        notes=(*notes(random), *fitting.notes),
        design=str(random),
        estimate=sampled(fit.estimate, fit.error, whole=True),
        interval=(sampled(fit.estimate - reach, None), sampled(fit.estimate + reach, None)),
        level=str(confidence),
        degrees_of_freedom=fit.freedom,
        replicates=count,
        coefficient=method if chosen else None,
        controls=tuple(control.integrand.text for control in chosen),
        beta=tuple(
            [sampled(b, error, whole=True) for b, error in zip(fit.beta, errors)]
            if values is None
            else [graded(Value.exactly(v)) for v in values]
        ),
        conditional=None if responses is integrands else "; ".join(each.text for each in responses),
        without_controls=sampled(plain.mean(), plain.std(ddof=1) / count**0.5, whole=True)
        if chosen and count > 1
        else None,
        exact=_exact_values(
            random, responses, [control.integrand for control in chosen], integrals, combination
        ),
    )


def _conditioning(
    integrands: list[Integrand],
    controls: list[Integrand],
    condition_on: Any,
    conditional: Any,
    s: int,
) -> tuple[list[Integrand], list[Integrand]]:
    if conditional is not None:
        if condition_on is not None or len(integrands) > 1:
            raise InputError(
                "a supplied conditional expectation serves one integrand, and excludes "
                "--condition-on"
            )
        return [read_integrand(conditional, s)], controls
    if condition_on is None:
        return integrands, controls
    responses = [problem.conditioned(f, condition_on, s) for f in integrands]
    return responses, [
        problem.conditioned(h, condition_on, s) if h.formula else h for h in controls
    ]


def _method(coefficient: Any, controls: int) -> tuple[str, list[Any] | None]:
    if isinstance(coefficient, str) and coefficient.strip().isalpha() and coefficient != "pi":
        if (method := coefficient.strip().lower()) not in METHODS:
            raise unknown("method for the coefficient", coefficient, METHODS)
        return method, None
    return "given", [
        read_constant(value, "a coefficient") for value in coefficient_list(coefficient, controls)
    ]


def _exact_values(
    design: Design,
    responses: list[Integrand],
    controls: list[Integrand],
    integrals: list[Value | None],
    combination: problem.Combination | None,
) -> dict[str, Any]:
    if combination:
        means = {coordinate(k): value and value.expr for k, value in enumerate(integrals)}
        known = combination.expr is not None and None not in means.values()
        value = combination.expr.xreplace(means) if known else None  # type: ignore[union-attr]
        return (
            {"integral": graded(Value.exactly(value))}
            if value is not None and value.is_real
            else {}
        )
    found: dict[str, Any] = {"integral": graded(integrals[0])} if integrals[0] else {}
    if any(each.formula is None for each in (*responses, *controls)):
        return found
    f, others = responses[0].expr, [h.expr for h in controls]

    def question(field: Field, laws: Laws) -> list[Scalar]:
        best = optimal_coefficients(field, laws, f, others)
        return [covariance(field, laws, f, f), best.variance, *best.beta]

    try:
        terms = [term for h in (f, *others) for term in separate(h)]
        # Anything but rationals leaves the fast path, and a run should not wait for a side note.
        rational = all(is_rational(factor) for term in terms for factor in term.factors.values())
        width = max(len(term.factors) for term in terms) if terms else 1
        if (
            is_quick(laws_of(design), max(1, width) * min(len(terms), 4))
            and len(terms) <= 200
            and (rational or design.n * width <= 1 << 10)
            and not any(h.has(sp.erfinv) for h in (f, *others))
        ):
            values = answer(question, laws_of(design), limits.DEFAULT_DIGITS)
            if any(each.rounded for each in (*responses, *controls)):
                values = [_of_rounded_constants(value) for value in values]
            plain, least, *beta = map(graded, values)
            found |= {
                "variance": least,
                **({"beta": beta, "variance_without_controls": plain} if controls else {}),
            }
    except Refusal:
        pass
    return found


def _of_rounded_constants(value: Value) -> Value:
    """A result for a formula whose constants have 30 digits, as one for the true formula."""
    midpoint, radius = value.interval(30)
    return Value("estimated", None, midpoint, radius + abs(midpoint) / 10**20)
