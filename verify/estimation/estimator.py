"""``estimate``: a real run, and the exact values beside it."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

from numerics.estimators.coefficients import Fit
from numerics.estimators.moments import sample_mean
from numerics.randomness.constants import Array
from numerics.runs.empirical import student_quantile
from numerics.runs.fitting import Fitting, Method
from proofs.arithmetic.values import Value
from verify import limits
from verify.comparing.bias import judge_bias
from verify.comparing.workers import Progress, in_order
from verify.designs.design import Design, DesignLike
from verify.designs.randomization import randomized
from verify.errors import InputError, own_errors, shorten
from verify.estimation.exact_values import exact_values, graded_for
from verify.estimation.problem import (
    FunctionOfMeans,
    KnownControl,
    Problem,
    conditioning,
    difference,
    integral_if_known,
    read_controls,
    within_strata,
)
from verify.estimation.running import notes_on, plan_for, rounding_of
from verify.estimation.weighting import Weighting, read_weighting
from verify.integrands.constants import confidence_level
from verify.integrands.integrand import Integrand, IntegrandLike, Integrands
from verify.reading.designs import as_design
from verify.reading.integrands import read_integrands
from verify.results.document import Result, attached
from verify.results.number import Number, graded, sampled
from verify.wording import integrand_option, option

_MOST_EVALUATIONS = 10**13


@dataclass(frozen=True, kw_only=True, repr=False)
class Estimate(Result):
    """An estimate with its Student interval. It prints as a table, and shows as one in a notebook.

    Attributes
    ----------
    estimate : Number
        Its ``error`` is the standard error.
    interval : tuple of Number
        At the confidence ``level``, on ``degrees_of_freedom``.
    values : ndarray
        The estimate from each replicate, with its weights and controls. Their mean is the
        estimate, except under the method ``likelihood``. They are not in the JSON document.
    beta : tuple of Number
        A coefficient for each entry of ``controls``; under optimal weights, the sum of that
        control's ``point_coefficients``.
    weights, point_coefficients : tuple or None
        The weights in point order, if they are not equal; and under optimal weights, each
        control's coefficient at each point.
    without_controls : Number or None
        The estimate from the same points and weights, with no control.
    exact : mapping
        Where they can be had quickly: ``integral``, the optimal ``beta``, and the ``variance``
        of one replicate at it and ``variance_without_controls``.

    Examples
    --------
    >>> estimate("lhs(16, 1)", "x1^2", replicates=8).values.shape
    (8,)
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
    weights: tuple[Number, ...] | None
    point_coefficients: tuple[tuple[Number, ...], ...] | None
    _values: Array = attached()

    @property
    def values(self) -> Array:
        """The estimate from each replicate, as an array that cannot be changed."""
        view = self._values.view()
        view.flags.writeable = False
        return view

    def _headline(self) -> str:
        return (
            f"{self.estimate._gist()} from {self.replicates} replicates of {shorten(self.design)}"
        )


@own_errors()
def estimate(
    design: DesignLike,
    f: Integrands,
    *,
    controls: "Integrands | None" = None,
    control_means: object = None,
    coefficient: object = "replicates",
    replicates: int = 32,
    level: float | str | None = None,
    strata: "int | Integrands | None" = None,
    function: str | Callable[[Array], float] | None = None,
    condition_on: Sequence[int] | str | None = None,
    conditional: "IntegrandLike | None" = None,
    difference_control: bool = False,
    weights: object = None,
    randomize: str | None = None,
    seed: int = limits.DEFAULT_SEED,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """Estimate an integral from independent replicates of a design.

    A replicate gives sum_i w_i (f(u_i) - sum_l beta_l (h_l(u_i) - mu_l)), with w_i = 1/n unless
    there are ``weights``.

    Parameters
    ----------
    design : Design, text, path, array or data frame
        A fixed point set is randomized.
    f, controls : text, SymPy expressions, vectorized callables or QMCPy integrands
        A callable gets an array of shape (points, s) and returns one number for each point.
    control_means : list, optional
        One for each control; None stands for a mean that is to be derived.
    coefficient : str or list of numbers
        The coefficients, or how to fit them: ``replicates``, ``mc``, ``internal``,
        ``gradient``, ``split`` or ``likelihood``.
    replicates : int
        Independent randomizations.
    level : float, optional
        Of the interval; 0.95 by default.
    strata : int or list of 0/1 formulas, optional
        Fit each control once in each stratum; a number cuts x1 into equal slices.
    function : str or callable, optional
        With several f, a smooth function of their means, such as ``"m1/m2"``.
    condition_on, conditional
        Replace f by its conditional expectation Y: derived, given these coordinates (from 1),
        or as supplied. Controls are conditioned too where Y is derived.
    difference_control : bool
        Add Y - f as a control.
    weights : list, array or ``"optimal"``, optional
        One for each point, in point order, with the sum 1. The optimal ones are derived, and with
        them a coefficient for each control at each point.
    randomize : str, optional
        The randomization for a fixed point set.
    seed : int
        Replicate r depends only on the seed and on r.
    executor : concurrent.futures.Executor, optional
        The result has the same bits with any number of workers, or none.
    progress : callable, optional
        Called with the pieces of work done, and their number.

    Returns
    -------
    Estimate

    Raises
    ------
    InputError
        If an argument is bad, or the integrand is not finite at some point.

    References
    ----------
    Hickernell, Lemieux and Owen (2005) for the coefficients; Ben-Ameur, L'Ecuyer and Lemieux
    (2004) for the weights and the conditioning.

    Examples
    --------
    >>> result = estimate("owen(sobol(8, 2))", "exp(x1*x2)", controls="x1*x2")
    >>> round(result.estimate, 4)
    1.3179
    >>> weighted = estimate("shift(points([0, 1/4, 1/2]))", "x1", weights="optimal")
    >>> [w.exact for w in weighted.weights], weighted.exact["variance"].exact
    ([3/8, 1/4, 3/8], 5/384)
    """
    given = as_design(design)
    given.require_size("estimate")
    random = randomized(given, randomize)
    s = given.s
    integrands = read_integrands(f, s)
    listed = read_integrands(controls, s)
    if not integrands or (len(integrands) > 1 and function is None):
        raise InputError(
            f"estimate needs one integrand, as in {integrand_option()}, or several and a function "
            f"of their means, as in {option('function', 'm1/m2')}"
        )
    combination = None if function is None else FunctionOfMeans(function, len(integrands))
    integrals = [integral_if_known(each) for each in integrands]
    conditionals, used = conditioning(integrands, listed, condition_on, conditional, s)
    known = read_controls(used, control_means)
    if strata is not None:
        known = within_strata(known, strata, s)
    if difference_control:
        known += _differences(conditionals, integrands)
    problem = Problem(integrands, conditionals, known, combination)
    weighting = read_weighting(random, problem, coefficient, weights)
    count = _replicates(replicates, random, weighting.method, len(known))
    confidence = confidence_level(level)
    seed = limits.checked_seed(seed)

    fitting = Fitting(
        plan_for(random, problem, weighting, seed), weighting.method, count, combination
    )
    outcome = fitting.run(partial(in_order, executor=executor, progress=progress))
    fit = outcome.fit
    notes = [*random.notes, *weighting.notes, *notes_on(outcome, problem, weighting.method)]
    if judge_bias(random)[0] is False:
        notes.append(
            "The design's points are not uniform, so the estimate is biased, and the interval "
            "ignores that."
        )
    rounding = rounding_of(outcome, problem, weighting, random)
    if fit.error <= rounding:
        notes.append(
            "All replicates agree to rounding: the rule is exact here, or its error is below what "
            "doubles resolve, or all replicates missed a rare event. The error shown is the "
            "rounding."
        )
        fit = fit._replace(error=rounding)
    reach = student_quantile(float(confidence), fit.freedom) * fit.error
    plain = None
    if known and count > 1:
        plain = sampled(*sample_mean(outcome.line(outcome.averages)), whole=True)

    def numbers(values: Sequence[Value]) -> tuple[Number, ...]:
        return tuple(graded_for(problem, value) for value in values)

    method = "optimal" if weighting.least_variance else weighting.method.value
    return Estimate(
        inputs={
            "design": str(given),
            "f": [each.text for each in integrands],
            "controls": [each.text for each in listed],
            "control_means": [control.mean for control in known],
            "coefficient": method if weighting.beta is None else list(map(str, weighting.beta)),
            "replicates": count,
            "level": str(confidence),
            "function": combination and combination.text,
            "randomize": randomize,
            "weights": weighting.weights and ("optimal" if weighting.least_variance else "given"),
        },
        seed=seed,
        notes=tuple(notes),
        design=str(random),
        estimate=sampled(fit.estimate, fit.error, whole=True),
        interval=(sampled(fit.estimate - reach, None), sampled(fit.estimate + reach, None)),
        level=str(confidence),
        degrees_of_freedom=fit.freedom,
        replicates=count,
        coefficient=method if known else None,
        controls=tuple(control.integrand.text for control in known),
        beta=_coefficients(fit, problem, weighting),
        conditional="; ".join(each.text for each in conditionals or ()) or None,
        without_controls=plain,
        exact=exact_values(random, problem, weighting, integrals),
        weights=numbers(weighting.weights) if weighting.weights else None,
        point_coefficients=tuple(map(numbers, weighting.control_weights or ())) or None,
        _values=fit.values,
    )


def _differences(
    conditionals: list[Integrand] | None, integrands: list[Integrand]
) -> list[KnownControl]:
    if conditionals is None:
        raise InputError(
            f"the control Y - X needs a conditional expectation Y; add {option('condition_on')} or "
            f"{option('conditional')}"
        )
    return [difference(y, x) for y, x in zip(conditionals, integrands)]


def _replicates(given: int, design: Design, method: Method, controls: int) -> int:
    count = limits.whole_number("the number of replicates", given, 1, limits.REPLICATES)
    if count < (fewest := method.fewest_replicates(controls)):
        purpose = f"{controls} control{'s' * (controls > 1)} with the method '{method}'"
        raise InputError(
            f"{count} replicate{'s are' if count > 1 else ' is'} too few for "
            f"{purpose if controls else 'an interval'}; use {option('replicates', fewest)} or more"
        )
    if count * design.count * design.s > _MOST_EVALUATIONS:
        raise InputError(
            f"{count} replicates of {design.n} points in {design.s} dimensions are past the limit "
            "of 10^13 coordinates"
        )
    return count


def _coefficients(fit: Fit, problem: Problem, weighting: Weighting) -> tuple[Number, ...]:
    if weighting.control_sums:
        return tuple(graded_for(problem, total) for total in weighting.control_sums)
    if weighting.beta is not None:
        return tuple(graded(Value.exactly(b)) for b in weighting.beta)
    errors = [None] * len(fit.beta) if fit.beta_errors is None else fit.beta_errors.tolist()
    return tuple(sampled(b, error, whole=True) for b, error in zip(fit.beta, errors))
