"""What is to be estimated, read from the user's arguments: responses, controls and their means."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp

from numerics.randomness.streams import Array
from numerics.runs.sampled import evaluate
from proofs.arithmetic.values import Value
from proofs.designs.strata import Independent
from proofs.errors import NotSeparable, NotSquareIntegrable, Refusal
from proofs.variance.conditioning import conditional_expectation
from proofs.variance.covariance import true_integral
from proofs.variance.derivation import answer
from verify import limits
from verify.errors import InputError, shorten
from verify.language.formula import combine, number
from verify.language.integrand import (
    Integrand,
    read_constant,
    read_integrand,
    read_integrands,
    with_formula,
)
from verify.references.moments import coefficient_list


def integral_of(f: Integrand, s: int) -> Value | None:
    """The integral, if it is known or can be derived. One with no variance is refused."""
    if f.known_integral is not None:
        return Value.exactly(f.known_integral)
    if f.formula is None:
        return None
    try:
        return answer(
            lambda field, _: [true_integral(field, f.expr)],
            Independent(1, s),
            limits.DEFAULT_DIGITS,
        )[0]
    except NotSquareIntegrable:
        raise
    except Refusal:
        return None


def as_float(value: Value) -> float:
    return float(value.interval(17)[0])


@dataclass(frozen=True)
class Control:
    integrand: Integrand
    mean: float


def read_controls(controls: Sequence[Integrand], means: Any, s: int) -> list[Control]:
    """A mean that is not given is derived."""
    given = (
        [None] * len(controls) if means is None else coefficient_list(means, len(controls), "means")
    )
    found = []
    for h, mean in zip(controls, given):
        value = (
            integral_of(h, s)
            if mean is None or mean == "auto"
            else Value.exactly(read_constant(mean, "a control's mean"))
        )
        if value is None or (
            value.grade == "estimated" and value.radius > 1e-10 * (1 + abs(value.midpoint))
        ):
            raise InputError(
                f"the mean of the control {shorten(h.text)} cannot be derived to full precision; "
                "give it with --control-mean (in Python, control_means=)"
            )
        found.append(Control(h, as_float(value)))
    return found


def within_strata(controls: Sequence[Control], strata: Any, s: int) -> list[Control]:
    """Each control once for each stratum, centred there, so that each gets its own coefficient."""
    if isinstance(strata, int):
        count = limits.whole_number("the number of strata", strata, 1, 256)
        strata = [f"({k}/{count} <= x1 < {k + 1}/{count})" for k in range(count)]
    found = []
    for h in (control.integrand for control in controls):
        for stratum in read_integrands(strata, s):
            if h.formula is None or stratum.formula is None:
                raise InputError(
                    "a coefficient for each stratum needs formulas, since the mean in each "
                    "stratum is derived"
                )
            both = with_formula("", combine("*", stratum.formula, h.formula))
            size, mass = (integral_of(each, s) for each in (stratum, both))
            if (
                size is None
                or mass is None
                or "estimated" in (size.grade, mass.grade)
                or not as_float(size)
            ):
                raise InputError(
                    f"the stratum {shorten(stratum.text)} is empty, or the mean of "
                    f"{shorten(h.text)} in it cannot be derived"
                )
            centre = number(-mass.interval(30)[0] / size.interval(30)[0])
            formula = combine("*", stratum.formula, combine("+", h.formula, centre))
            rounded = h.rounded or bool(mass.interval(30)[1] or size.interval(30)[1])
            own = replace(with_formula(f"{h.text} in {stratum.text}", formula), rounded=rounded)
            found.append(Control(own, 0.0))
    return found


def conditioned(f: Integrand, given: Any, s: int) -> Integrand:
    """E[f | some coordinates], which count from 1."""
    listed = (
        re.findall(r"[^\s,\[\]]+", given)
        if isinstance(given, str)
        else [given]
        if isinstance(given, int)
        else list(given)
    )
    names = [
        int(match[1]) if (match := re.fullmatch(r"x?(\d{1,9})", str(j))) else j for j in listed
    ]
    axes = {limits.whole_number("a coordinate to condition on", j, 1, s) - 1 for j in names}
    try:
        expectation = conditional_expectation(f.expr, axes)
        return replace(read_integrand(expectation, s), rounded=expectation.has(sp.Float))
    except NotSeparable as reason:
        raise InputError(
            f"the conditional expectation cannot be derived: {reason}; give it with --conditional"
        ) from None


@dataclass(frozen=True)
class _Difference:
    first: Integrand
    second: Integrand

    def __call__(self, x: Array) -> Array:
        return evaluate(self.first, x, self.first.text) - evaluate(self.second, x, self.second.text)


def difference(conditional: Integrand, f: Integrand) -> Control:
    """C = Y - X, whose mean is 0 (Ben-Ameur, L'Ecuyer and Lemieux 2004, section 6)."""
    if conditional.formula is None or f.formula is None:
        return Control(Integrand("Y - X", _Difference(conditional, f)), 0.0)
    formula = combine("+", conditional.formula, combine("*", number(-1), f.formula))
    return Control(replace(with_formula("Y - X", formula), rounded=conditional.rounded), 0.0)


class Combination:
    """A smooth function of the integrands' means: text in m1, m2, ..., or a callable on their
    vector.
    """

    def __init__(self, given: str | Callable[[Array], Any], count: int) -> None:
        self.expr: sp.Expr | None = None
        if isinstance(given, str):
            if any(not 1 <= int(k) <= count for k in re.findall(r"\b[mx](\d{1,9})\b", given)):
                raise InputError(
                    f"the function '{shorten(given)}' may use m1 to m{count}, one mean for each "
                    "integrand"
                )
            read = read_integrand(re.sub(r"\bm(?=\d)", "x", given), count, on_the_cube=False)
            self.text, self._function, self.expr = given, read.function, read.expr
        else:
            self.text, self._function = getattr(given, "__name__", "the function"), given

    def __call__(self, means: Array) -> float:
        with np.errstate(all="ignore"):
            value = np.asarray(self._function(means), dtype=float)
        if value.size != 1 or not np.isfinite(value).all():
            raise InputError(
                f"{self.text} is {shorten(value)} at the means {means.tolist()}; it must give one "
                "finite number"
            )
        return float(value.item())

    def gradient(self, means: Array) -> Array:
        steps = np.diag(np.where(means != 0, abs(means), 1) * 6e-6)
        return np.array(
            [(self(means + step) - self(means - step)) / (2 * step.sum()) for step in steps]
        )
