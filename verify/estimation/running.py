"""Hand a problem to ``numerics``, and put what the run noticed into words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import repeat

import numpy as np

from numerics.estimators.coefficients import Redundant
from numerics.estimators.estimator import Control, Estimator
from numerics.runs.fitting import Fitted, Method
from numerics.runs.statistics import Partition, Plan
from proofs.arithmetic.values import Value
from verify.comparing.rounding import in_doubles
from verify.designs.design import Design
from verify.errors import InputError
from verify.estimation.problem import Problem, as_float, checked
from verify.estimation.weighting import Weighting
from verify.wording import option

_MOST_INTERNAL_REPLICATES = 4096


def _floats(values: Sequence[Value] | None) -> list[float] | None:
    return None if values is None else [as_float(value) for value in values]


def _estimators(problem: Problem, weighting: Weighting) -> list[Estimator]:
    weights = _floats(weighting.weights)
    estimators = [Estimator(checked(f, "integrand"), weights) for f in problem.integrands]
    for k, y in enumerate(problem.conditionals or ()):
        estimators[k] = replace(estimators[k], conditional=checked(y, "integrand"))
    own_weights = weighting.control_weights or repeat(None)
    controls = [
        Control(checked(h.integrand, "control"), h.mean, _floats(own))
        for h, own in zip(problem.controls, own_weights)
    ]
    beta = None if weighting.beta is None else _floats([Value.exactly(b) for b in weighting.beta])
    estimators[-1] = replace(estimators[-1], controls=controls, beta=beta)
    return estimators


def partition(design: Design, controls: int) -> Partition:
    """Internal replicates: consecutive blocks of a sequence, or the cosets of a sublattice."""
    n = design.core.count
    counts = range(controls + 5, min(n - 1, _MOST_INTERNAL_REPLICATES) + 1)
    count = next((k for k in counts if n % k == 0), None)
    if count is None:
        raise InputError(
            f"internal replicates split the points into {controls + 5} or more equal parts, and "
            f"{n} has no such divisor; use another size, or {option('coefficient', 'replicates')}"
        )
    return Partition(count, 1 if design.core.interleaves else n // count, n)


def plan_for(design: Design, problem: Problem, weighting: Weighting, seed: int) -> Plan:
    plan = Plan(design.sampler, _estimators(problem, weighting), seed)
    if problem.controls and weighting.method is Method.GRADIENT:
        formulas = [h.integrand.formula for h in problem.controls]
        used = [each.coordinates if each else range(design.s) for each in formulas]
        return replace(plan, gradient_axes=sorted(set[int]().union(*used)))
    if problem.controls and weighting.method is Method.INTERNAL:
        return replace(plan, partition=partition(design, len(problem.controls)))
    return plan


def rounding_of(outcome: Fitted, problem: Problem, weighting: Weighting, design: Design) -> float:
    """How far rounding may have moved the estimate."""
    each = [in_doubles(f, design, own) for f, own in zip(problem.responses, outcome.averages.T)]
    growth = sum(map(abs, _floats(weighting.weights) or [1.0]))
    return float(np.abs(outcome.line.slope) @ each) * growth


def _why_left_out(cause: Redundant, method: Method) -> str:
    if cause is Redundant.COLLINEAR:
        return "is collinear with the controls before it, under this design"
    if method.pools_points:
        return "is constant"
    if method is Method.GRADIENT:
        return "has no slope"
    return "has the same average in every replicate: the design integrates it exactly"


def notes_on(outcome: Fitted, problem: Problem, method: Method) -> Iterator[str]:
    for j, offset in outcome.doubtful.items():
        h = problem.controls[j]
        yield (
            f"The control {h.integrand.text} averages {h.mean + offset:.8g}, far from its mean "
            f"{h.mean:.8g}. If that mean is wrong, so is the estimate."
        )
    for j, cause in outcome.dropped.items():
        yield (
            f"The control {problem.controls[j].integrand.text} {_why_left_out(cause, method)}. It "
            "was left out, with the coefficient 0."
        )
    if len(outcome.averages) == 1:
        yield "The interval comes from internal replicates, which usually makes it too wide."
