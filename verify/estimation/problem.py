"""What is to be estimated, read from the user's arguments: responses, controls and their means."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from numerics.estimators.estimator import difference_control
from numerics.randomness.constants import Array
from numerics.runs.sampled import Checked
from proofs.arithmetic.values import Value
from proofs.errors import NotSeparable, NotSquareIntegrable, Refusal
from proofs.functions.terms import require_square_integrable
from proofs.variance.conditioning import conditional_expectation
from verify import limits
from verify.comparing.derivation import integral_of
from verify.errors import InputError, shorten
from verify.integrands.constants import counted, read_constant
from verify.integrands.formula import combine, number
from verify.integrands.integrand import Integrand, IntegrandLike, Integrands, of_text, with_formula
from verify.reading.integrands import read_integrand, read_integrands
from verify.sequences import one_or_more
from verify.wording import control_option, option, phrase


def integral_if_known(f: Integrand) -> Value | None:
    """The integral, if it is known or can be derived. One with no variance is refused."""
    if f.known_integral is None and f.formula is None:
        return None
    try:
        if f.known_integral is not None:
            return Value.exactly(f.known_integral)
        # An integrable function may still have no variance, and then no interval is valid.
        with suppress(NotSeparable):
            require_square_integrable(f.expr)
        return integral_of(f, limits.DEFAULT_DIGITS)
    except NotSquareIntegrable:
        raise
    except Refusal:
        return None


def as_float(value: Value) -> float:
    midpoint = value.interval(17)[0]
    if abs(midpoint) > 10**300:
        raise InputError(
            "a mean, a weight or a coefficient is past 10^300, which a run in doubles cannot hold; "
            "scale the functions down"
        )
    return float(midpoint)


@dataclass(frozen=True)
class KnownControl:
    integrand: Integrand
    mean: float


def read_controls(controls: Sequence[Integrand], means: object) -> list[KnownControl]:
    """A mean that is not given is derived."""
    given = [None] * len(controls) if means is None else counted(means, len(controls), "means")
    return [KnownControl(h, _mean_of(h, mean)) for h, mean in zip(controls, given)]


def _mean_of(h: Integrand, given: object) -> float:
    if given is not None and given != "auto":
        return as_float(Value.exactly(read_constant(given, "a control's mean")))
    value = integral_if_known(h)
    if value is None or (
        value.grade == "estimated" and value.radius > 1e-10 * (1 + abs(value.midpoint))
    ):
        name = phrase(command="--control-mean", python="control_means=")
        raise InputError(
            f"the mean of the control {shorten(h.text)} cannot be derived to full precision; "
            f"give it with {name}"
        )
    return as_float(value)


def within_strata(
    controls: Sequence[KnownControl], strata: "int | Integrands", s: int
) -> list[KnownControl]:
    """Each control once for each stratum, centred there, so that each gets its own coefficient."""
    if not controls:
        raise InputError(
            f"strata give each control a coefficient in each stratum; add {control_option()}"
        )
    if isinstance(strata, int | np.integer):
        count = limits.whole_number("the number of strata", strata, 1, 256)
        strata = [f"({k}/{count} <= x1 < {k + 1}/{count})" for k in range(count)]
    indicators = read_integrands(strata, s)
    return [_centred_in(stratum, h.integrand) for h in controls for stratum in indicators]


def _centred_in(stratum: Integrand, h: Integrand) -> KnownControl:
    if h.formula is None or stratum.formula is None:
        raise InputError(
            "a coefficient for each stratum needs formulas, since the mean in each stratum is "
            "derived"
        )
    size = integral_if_known(stratum)
    mass = integral_if_known(with_formula("", combine("*", stratum.formula, h.formula)))
    if (
        size is None
        or mass is None
        or "estimated" in (size.grade, mass.grade)
        or not as_float(size)
    ):
        raise InputError(
            f"the stratum {shorten(stratum.text)} is empty, or the mean of {shorten(h.text)} in it "
            "cannot be derived"
        )
    top, top_error = mass.interval(30)
    bottom, bottom_error = size.interval(30)
    formula = combine("*", stratum.formula, combine("+", h.formula, number(-top / bottom)))
    centred = with_formula(f"{h.text} in {stratum.text}", formula)
    rounded = h.rounded or bool(top_error or bottom_error)
    return KnownControl(replace(centred, rounded=rounded), 0.0)


def _axes(given: object, s: int) -> set[int]:
    """From coordinates that count from 1, written as 2 or as x2."""
    listed = re.findall(r"[^\s,\[\]]+", given) if isinstance(given, str) else one_or_more(given)
    axes = set()
    for entry in listed:
        match = re.fullmatch(r"x?(\d{1,9})", str(entry))
        j = int(match[1]) if match else entry
        axes.add(limits.whole_number("a coordinate to condition on", j, 1, s) - 1)
    return axes


def conditioned(f: Integrand, given: object, s: int) -> Integrand:
    """E[f | some coordinates]."""
    axes = _axes(given, s)
    try:
        expectation = conditional_expectation(f.expr, axes)
    except NotSeparable as reason:
        raise InputError(
            f"the conditional expectation cannot be derived: {reason}; give it with "
            f"{option('conditional')}"
        ) from None
    return replace(read_integrand(expectation, s), rounded=expectation.has(sp.Float))


def checked(f: Integrand, role: str) -> Checked:
    return Checked(f.function, f"the {role} {shorten(f.text)}")


def difference(conditional: Integrand, f: Integrand) -> KnownControl:
    """C = Y - X. The run evaluates it as ``numerics`` does; its formula is for exact values."""
    control = difference_control(checked(conditional, "integrand"), checked(f, "integrand"))
    formula = None
    if conditional.formula and f.formula:
        formula = combine("+", conditional.formula, combine("*", number(-1), f.formula))
    integrand = Integrand("Y - X", control.function, formula, rounded=conditional.rounded)
    return KnownControl(integrand, float(control.mean))


class FunctionOfMeans:
    """A smooth function of the integrands' means: text in m1, m2, ..., or a callable on them."""

    def __init__(self, given: str | Callable[[Array], object], count: int) -> None:
        self.expr: sp.Expr | None = None
        self._function: Callable[[Array], object]
        if not isinstance(given, str):
            self.text: str = getattr(given, "__name__", "the function")
            self._function = given
            return
        if any(not 1 <= int(k) <= count for k in re.findall(r"\b[mx](\d{1,9})\b", given)):
            raise InputError(
                f"the function '{shorten(given)}' may use m1 to m{count}, one mean for each "
                "integrand"
            )
        read = of_text(re.sub(r"\bm(?=\d)", "x", given), count, on_the_cube=False)
        self.text = given
        self._function = read.function
        self.expr = read.expr

    def __call__(self, means: Array) -> float:
        with np.errstate(all="ignore"):
            value = np.asarray(self._function(means), dtype=float)
        if value.size != 1 or not np.isfinite(value).all():
            raise InputError(
                f"{self.text} is {shorten(value)} at the means {means.tolist()}; it must give one "
                "finite number"
            )
        return float(value.item())


@dataclass(frozen=True)
class Problem:
    integrands: list[Integrand]
    conditionals: list[Integrand] | None
    """One for each integrand, to be run in its place."""
    controls: list[KnownControl]
    combination: FunctionOfMeans | None

    @property
    def responses(self) -> list[Integrand]:
        return self.conditionals or self.integrands

    @property
    def functions(self) -> list[Integrand]:
        return [*self.responses, *(h.integrand for h in self.controls)]


def conditioning(
    integrands: list[Integrand],
    controls: list[Integrand],
    condition_on: object,
    conditional: "IntegrandLike | None",
    s: int,
) -> tuple[list[Integrand] | None, list[Integrand]]:
    """The conditional expectations; and the controls, conditioned too if those are derived."""
    if conditional is not None:
        if condition_on is not None or len(integrands) > 1:
            raise InputError(
                "a supplied conditional expectation serves one integrand, and excludes "
                f"{option('condition_on')}"
            )
        return [read_integrand(conditional, s)], controls
    if condition_on is None:
        return None, controls
    responses = [conditioned(f, condition_on, s) for f in integrands]
    return responses, [conditioned(h, condition_on, s) if h.formula else h for h in controls]
