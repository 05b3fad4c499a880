"""Gather the statistics that a way of choosing coefficients needs, and apply it."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from numerics.estimators import coefficients
from numerics.estimators.coefficients import Fit
from numerics.estimators.statistics import Partition, Plan, Statistics, gather
from numerics.randomness.streams import Array, replicate_keys
from verify.checking.structure import core
from verify.designs.description import Design, kind_of, parts
from verify.designs.registry import sampler_of
from verify.errors import InputError, shorten
from verify.estimation.problem import Combination, Control
from verify.language.integrand import Integrand
from verify.runs.rounding import in_doubles
from verify.runs.workers import Progress, in_order

METHODS = ("replicates", "mc", "internal", "gradient", "split", "likelihood")
_ROUNDING = 2e-15
_KEPT_VALUES = 1 << 24


def fewest_replicates(method: str, controls: int) -> int:
    if not controls:
        return 2
    return {"replicates": controls + 2, "split": controls + 3, "internal": 1}.get(method, 2)


def partition(design: Design, controls: int) -> Partition:
    """Internal replicates: consecutive blocks of a sequence, or the cosets of a sublattice."""
    inner = core(design)
    count = next(
        (
            k
            for k in range(controls + 5, min(inner.n, 4096) + 1)
            if inner.n % k == 0 and k < inner.n
        ),
        None,
    )
    if count is None:
        raise InputError(
            f"internal replicates split the points into {controls + 5} or more equal parts, and "
            f"{inner.n} has no such divisor; use another size, or --coefficient replicates"
        )
    lattice = kind_of(inner) == "shift" and kind_of(parts(inner)[0]) == "lattice"
    return Partition(count, 1 if lattice else inner.n // count, inner.n)


@dataclass
class Fitting:
    design: Design
    responses: Sequence[Integrand]
    controls: Sequence[Control]
    combination: Combination | None
    method: str
    """One of ``METHODS``, or "given"."""
    given: Array | None
    replicates: int
    seed: int
    notes: list[str] = field(default_factory=list)
    rounding: float = 0.0
    """How far rounding may have moved the estimate; ``run`` sets it."""

    def _plan(self) -> Plan:
        functions = [*self.responses, *(control.integrand for control in self.controls)]
        names = [
            f"the {'integrand' if k < len(self.responses) else 'control'} {shorten(f.text)}"
            for k, f in enumerate(functions)
        ]
        plan = Plan(sampler_of(self.design), [f.function for f in functions], names, self.seed)
        if not self.controls:
            return plan
        pilot = plan.sampler.block(
            replicate_keys(self.seed, range(1)), range(min(self.design.n, 61))
        )
        plan = replace(plan, centre=plan.at(pilot).mean(axis=(1, 2)))
        if self.method == "gradient":
            used = [
                f.formula.coordinates if f.formula else range(self.design.s)
                for f in functions[len(self.responses) :]
            ]
            return replace(plan, gradient_axes=sorted(set().union(*used)))
        return (
            replace(plan, partition=partition(self.design, len(self.controls)))
            if self.method == "internal"
            else plan
        )

    def run(self, executor: Executor | None, progress: Progress | None) -> tuple[Fit, Array]:
        """The fit, and the plain estimate of each replicate."""
        plan, count = self._plan(), len(self.responses)
        sums = gather(
            plan, self.replicates, partial(in_order, executor=executor, progress=progress)
        )
        averages = sums.totals / self.design.n
        if not np.isfinite(averages**2).all():
            raise InputError(
                "the integrand's values are so large that their squares overflow; scale it down"
            )
        means = averages[:, :count].mean(axis=0)
        # By the delta method a function of several means acts like one linear combination.
        slope = self.combination.gradient(means) if self.combination else np.ones(1)
        level = self.combination(means) - means @ slope if self.combination else 0.0
        response = averages[:, :count] @ slope + level
        roundings = [
            in_doubles(f, self.design.s, own) for f, own in zip(self.responses, averages.T)
        ]
        self.rounding = float(np.abs(slope) @ roundings)
        known = np.array([control.mean for control in self.controls])
        offsets = averages[:, count:] - known
        if plan.centre is None:
            return coefficients.at_coefficients(response, offsets, np.zeros(0)), response
        scale = np.sqrt(
            np.diag(sums.products) / (self.replicates * self.design.n) + plan.centre**2
        )[count:]
        self._check_means(offsets, scale)
        if self.given is not None:
            return coefficients.at_coefficients(response, offsets, self.given), response
        products, noise = self._products(plan.centre, sums, scale)
        kept, dropped = coefficients.usable_controls(products[count:, count:], noise)
        self._explain(dropped)
        at = [count + j for j in kept]
        beta = coefficients.solve(products[np.ix_(at, at)], products[at, :count] @ slope)
        if self.method in ("replicates", "split"):
            fit = (
                coefficients.from_replicates
                if self.method == "replicates"
                else coefficients.from_the_others
            )(response, offsets[:, kept])
        elif self.replicates == 1:
            own = sums.internal_totals[0] * len(sums.internal_totals[0]) / self.design.n
            fit = coefficients.from_replicates(
                own[:, :count] @ slope + level, own[:, at] - known[kept]
            )
            self.notes.append(
                "The interval comes from internal replicates, which usually makes it too wide."
            )
        else:
            fit = coefficients.at_coefficients(response, offsets[:, kept], beta)
        if self.method == "likelihood" and kept:
            fit = fit._replace(estimate=self._likelihood(plan, at, known[kept]))
        spread = np.eye(len(self.controls))[:, kept]
        errors = None if fit.beta_errors is None else spread @ fit.beta_errors
        return fit._replace(beta=spread @ fit.beta, beta_errors=errors), response

    def _products(self, centre: Array, sums: Statistics, scale: Array) -> tuple[Array, Array]:
        """The cross-products that the method regresses on, and what rounding adds to the controls'
        own.
        """
        points, averages = self.replicates * self.design.n, sums.totals / self.design.n
        if self.method in ("mc", "likelihood"):
            offset = averages.mean(axis=0) - centre
            return sums.products - points * np.outer(offset, offset), points * (
                100 * _ROUNDING * scale
            ) ** 2
        if self.method == "gradient":
            return sums.gradient_products, points * (1e-8 * scale) ** 2
        groups = averages[None]
        if self.method == "internal":
            groups = sums.internal_totals * sums.internal_totals.shape[1] / self.design.n
        centred = (groups - groups.mean(axis=1, keepdims=True)).reshape(-1, len(centre))
        return np.einsum("ri,rj", centred, centred), len(centred) * (_ROUNDING * scale) ** 2

    def _explain(self, dropped: dict[int, str]) -> None:
        constant = {
            "mc": "is constant",
            "likelihood": "is constant",
            "gradient": "has no slope",
        }.get(
            self.method, "has the same average in every replicate: the design integrates it exactly"
        )
        for j, cause in dropped.items():
            why = (
                constant
                if cause == "constant"
                else "is collinear with the controls before it, under this design"
            )
            self.notes.append(
                f"The control {self.controls[j].integrand.text} {why}. It was left out, with the "
                "coefficient 0."
            )

    def _check_means(self, offsets: Array, scale: Array) -> None:
        if self.replicates < 8:
            return
        doubt = 10 * offsets.std(axis=0, ddof=1) / np.sqrt(self.replicates) + 1e-9 * scale
        for control, offset, limit in zip(self.controls, offsets.mean(axis=0), doubt):
            if abs(offset) > limit:
                self.notes.append(
                    f"The control {control.integrand.text} averages {control.mean + offset:.8g}, "
                    "far from its mean "
                    f"{control.mean:.8g}. If that mean is wrong, so is the estimate."
                )

    def _likelihood(self, plan: Plan, rows: list[int], known: Array) -> float:
        count = len(self.responses)

        def values() -> Iterator[tuple[Array, Array]]:
            for piece in plan.pieces(self.replicates):
                for block in plan.values(piece):
                    yield block[:count], block[rows] - known[:, None]

        # Each Newton step needs every value again: keep them if they fit, else make them anew.
        kept = (
            list(values())
            if self.replicates * self.design.n * len(plan.functions) <= _KEPT_VALUES
            else None
        )
        means, _ = coefficients.likelihood_means(lambda: kept or values(), len(rows))
        return self.combination(means) if self.combination else float(means[0])
