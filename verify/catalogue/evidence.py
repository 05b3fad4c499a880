"""The comparisons that make up a claim's evidence. Each is recorded, whether or not it holds."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from math import hypot, inf, log
from statistics import fmean, stdev
from typing import Any, Literal

import sympy as sp
from sympy.core.function import AppliedUndef

from numerics.estimators.moments import Sampled
from proofs.arithmetic.balls import enclose, precision, sign
from proofs.arithmetic.values import Value
from proofs.errors import Undecided
from proofs.logic.proof import Proof
from proofs.logic.theorem import Theory
from verify.comparing.exhaustive import DIGITS, WORKING_DIGITS, shared_digits
from verify.comparing.rounding import as_fraction
from verify.integrands.constants import read_constant
from verify.integrands.integrand import of_text
from verify.results.decimals import exact_text
from verify.results.number import Number, graded, sampled

STANDARD_ERRORS = 5.0
"""A normal deviate passes this once in 1.7 million, so some 300 comparisons stay under 1e-3 in all.
"""
_WIDEST_TOLERANCE = 0.3
"""Relative. Below 1/3, no run can agree both with a value and with its double."""
_WIDEST_FOR_PRINT = 0.5
"""A printed value that was simulated has an error of its own, which no run of ours can shrink."""


INSTANCE = "instance"
COUNTER_CASE = "counter-case"


@dataclass(frozen=True)
class Step:
    """One line of a derivation or of a run."""

    side: Literal["symbolic", "numeric"]
    label: str
    passed: bool | None
    """None for a line that only shows a result, or is undecided."""
    value: Number | None = None
    """What was derived."""
    run: Number | None = None
    digits: int | None = None
    """Shared by the two."""
    remark: str | None = None
    refutes: bool = False
    """The line shows that the paper's printed form is wrong."""
    undecided: bool = False
    """The comparison lacked the power to come out otherwise."""
    confirms: bool = True
    """False where a printed value can at best be found possible."""
    kind: str = INSTANCE
    """For a line of a proof its role, such as ``identity``; else ``instance`` or
    ``counter-case``.
    """
    formula: str | None = None
    concludes: bool = False
    """The line is part of the theorem's formal statement."""
    sides: tuple[sp.Expr, str, sp.Expr] | None = field(default=None, repr=False, compare=False)
    """The formula, for typesetting."""


def read_value(given: str | float | sp.Expr) -> sp.Expr:
    """A stated value. In text, any single letter stands for a size."""
    if not isinstance(given, str):
        return read_constant(given, "a stated value")
    letters = set(re.findall(r"\b[A-Za-z]\b", given)) - {"x"}
    sizes = {name: sp.Symbol(name, positive=True, integer=True) for name in letters}
    return of_text(given, 1, on_the_cube=False, symbols=sizes).expr


def as_value(given: Any) -> Value:
    if isinstance(given, Value):
        return given
    if isinstance(given, sp.Expr) and not given.has(sp.Float):
        return Value.exactly(given)
    if isinstance(given, Number):
        return given._value
    if isinstance(given, str | float | sp.Expr):
        return Value.exactly(read_value(given))
    return Value.exactly(sp.Rational(int(given.numerator), int(given.denominator)))


def _exact_forms(label: str, values: Iterable[object]) -> list[sp.Expr]:
    forms = [as_value(each).expr for each in values]
    if None in forms:
        raise Undecided(f"{label}: an enclosure cannot show an equality")
    return [form for form in forms if form is not None]


def exact_form(value: Value) -> sp.Expr:
    """For a claim that goes on to calculate with it."""
    return _exact_forms("the derived value", [value])[0]


def number_of(given: Any) -> Number:
    return sampled(*given) if isinstance(given, Sampled) else graded(as_value(given))


def approximately(given: Any) -> float:
    return given.value if isinstance(given, Sampled) else float(as_value(given).interval(17)[0])


def written(given: Any) -> str:
    """A value in a few characters, for a sentence."""
    number = number_of(given)
    if number.exact is not None and (len(str(number)) <= 12 or number.decimal is None):
        return str(number)
    return str(number) if number.grade == "sampled" else f"{float(number):.6g}"


def _by_name(expr: sp.Expr) -> sp.Expr:
    """With one symbol for each name: the one of which most is assumed."""
    symbols = sorted(expr.atoms(sp.Symbol), key=lambda x: len(x.assumptions0))
    chosen = {x.name: x for x in symbols}
    return expr.xreplace({x: chosen[x.name] for x in symbols})


def is_zero(expr: sp.Expr) -> bool:
    """Shown by algebra, or refuted at a point; anything else is undecided."""
    if sp.expand(expr) == 0:
        return True
    if _is_refuted(expr):
        return False
    for simplified in (sp.cancel, lambda e: sp.cancel(e.rewrite(sp.exp)), sp.simplify):
        if simplified(expr) == 0:
            return True
    raise Undecided(f"cannot show that {expr} is zero")


def _is_refuted(expr: sp.Expr) -> bool:
    """Whether it is surely not 0 at one choice of its symbols and generic functions."""
    for kind, start, unit in ((sp.Subs, 2, 7), (AppliedUndef, 5, 11)):
        generic = sorted(expr.atoms(kind), key=str)
        expr = expr.xreplace({f: sp.Rational(start + k, unit) for k, f in enumerate(generic)})
    symbols = sorted(expr.free_symbols, key=str)
    point = {x: sp.Rational(17 + 6 * k, 1 if x.is_integer else 101) for k, x in enumerate(symbols)}
    try:
        with precision(256):
            ball = enclose(expr.subs(point.items()))
    except Undecided:
        return False
    return bool(ball.is_finite() and not ball.contains(0))


def _order(label: str, a: Value, b: Value) -> int:
    """The sign of b - a."""
    if a.expr is not None and b.expr is not None:
        return sign(b.expr - a.expr)
    (x, dx), (y, dy) = a.interval(30), b.interval(30)
    if abs(x - y) <= dx + dy:
        raise Undecided(f"{label}: the two enclosures overlap")
    return 1 if x < y else -1


def _beside_print(label: str, value: Any, passed: bool, remark: str) -> Step:
    if isinstance(value, Sampled):
        return Step("numeric", label, passed, run=number_of(value), remark=remark)
    return Step("symbolic", label, passed, number_of(value), remark=remark)


class Evidence:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.proofs: list[tuple[Proof, str]] = []

    def proof(self) -> Proof:
        """A new proof of the claim. Each step is checked as it is written."""
        self.proofs.append((Proof(), ""))
        return self.proofs[-1][0]

    def proves(self, theory: Theory, name: str = "") -> None:
        """The claim is this theorem of ``proofs``."""
        self.proofs.append((theory.proof, name))

    def needs(self, hypothesis: str, found: Any, stated: Any, *, at_most: bool = False) -> None:
        """Without the hypothesis, what is found is not the stated value, or not
        ``at_most`` that.
        """
        order = _order(hypothesis, as_value(stated), as_value(found))
        remark = f"we find {written(found)}, not {'at most ' * at_most}{written(stated)}"
        fails = order > 0 if at_most else order != 0
        self.steps.append(
            Step("symbolic", f"it fails {hypothesis}", fails, remark=remark, kind=COUNTER_CASE)
        )

    def show(self, label: str, value: Any) -> None:
        self.steps.append(Step("symbolic", label, None, number_of(value)))

    def equal(self, label: str, derived: Any, stated: Any) -> None:
        """Exactly equal: numbers, formulas, or lists of them."""
        listed = isinstance(derived, list | tuple | sp.MatrixBase)
        ours = _exact_forms(label, derived if listed else [derived])
        theirs = _exact_forms(label, stated if listed else [stated])
        holds = len(ours) == len(theirs) and all(
            is_zero(_by_name(a - b)) for a, b in zip(ours, theirs)
        )
        shown = ", ".join(map(exact_text, ours[:8])) + ", ..." * (len(ours) > 8) if listed else None
        remark = (
            shown if holds else f"{shown or 'it'} is not {', '.join(map(exact_text, theirs[:8]))}"
        )
        self.steps.append(
            Step("symbolic", label, holds, None if listed else number_of(derived), remark=remark)
        )

    def holds(self, label: str, fact: Any, remark: object = None) -> None:
        """A fact from the exact side."""
        self.steps.append(
            Step("symbolic", label, bool(fact), remark=None if remark is None else str(remark))
        )

    def observed(self, label: str, fact: Any, remark: object = None) -> None:
        """A fact from a run."""
        self.steps.append(
            Step("numeric", label, bool(fact), remark=None if remark is None else str(remark))
        )

    def below(self, label: str, smaller: Any, larger: Any, *, strictly: bool = True) -> None:
        values = as_value(smaller), as_value(larger)
        try:
            order = _order(label, *values)
        except Undecided:
            if not any(value.expr is not None and value.expr.free_symbols for value in values):
                raise
            raise Undecided(
                f"{label}: `below` compares numbers; for formulas, use `inequality` in a proof"
            ) from None
        remark = f"against {approximately(larger):.8g}"
        self.steps.append(
            Step(
                "symbolic",
                label,
                order > 0 or (order == 0 and not strictly),
                number_of(smaller),
                remark=remark,
            )
        )

    def _record(self, step: Step, *, has_power: bool) -> None:
        """A comparison that could not have failed is no pass."""
        if step.passed and not has_power:
            step = replace(step, passed=None, undecided=True)
        self.steps.append(step)

    def _gap_to_print(self, value: Any, text: str, error: float) -> tuple[bool, float]:
        """Whether it fits, and the sampling errors allowed beside one unit of the last digit."""
        unit = Fraction(10) ** int(Decimal(text).as_tuple().exponent)
        if isinstance(value, Sampled):
            chance = STANDARD_ERRORS * hypot(value.error, error)
            return bool(abs(value.value - float(text)) <= unit + chance), chance
        chance = STANDARD_ERRORS * error
        midpoint, radius = as_value(value).interval(30)
        gap, allowed = abs(midpoint - Fraction(text)), unit + Fraction(chance)
        if gap - radius <= allowed < gap + radius:
            raise Undecided(
                f"{float(midpoint):.10g} is not known well enough to judge the printed {text}"
            )
        return bool(gap <= allowed), chance

    def printed(self, label: str, value: Any, text: str, error: float = 0.0) -> None:
        """``error`` is the standard error of a printed value that was simulated."""
        fits, chance = self._gap_to_print(value, text, error)
        # A bare 0 shows no last digit, so it would stand for anything below 1.
        fits = fits and (float(text) != 0 or approximately(value) == 0 or "." in text)
        step = _beside_print(label, value, fits, f"printed as {text}")
        self._record(step, has_power=chance <= _WIDEST_FOR_PRINT * abs(float(text)))

    def misprinted(self, label: str, value: Any, text: str) -> None:
        fits, chance = self._gap_to_print(value, text, 0.0)
        step = _beside_print(label, value, not fits, f"we find {written(value)}, not {text}")
        # A run that cannot tell the two apart is no evidence for the printed value.
        if fits and chance:
            step = replace(step, passed=None, undecided=True)
        self.steps.append(replace(step, refutes=True))

    def not_contradicted(
        self, label: str, repeats: Sequence[float], text: str, *, positive: bool = False
    ) -> None:
        """A printed outcome of an experiment that we can only imitate lies among our outcomes.

        With ``positive``, outcomes are compared by their logarithms.
        """
        own, theirs = list(repeats), float(text)
        if positive:
            own, theirs = [log(x) for x in own], log(theirs) if theirs > 0 else -inf
        fits = abs(theirs - fmean(own)) <= STANDARD_ERRORS * stdev(own)
        remark = (
            f"printed as {text}; our {len(own)} repeats range from {min(repeats):.3g} to "
            f"{max(repeats):.3g}"
        )
        self.steps.append(Step("numeric", label, fits, remark=remark, confirms=False))

    def differs(self, label: str, found: Any, stated: Any) -> None:
        """The value that the paper's statement gives is not the true one."""
        remark = f"we find {written(found)}; as printed it would be {written(stated)}"
        if isinstance(found, Sampled):
            apart = abs(found.value - approximately(stated)) > STANDARD_ERRORS * found.error
            step = Step("numeric", label, apart or None, remark=remark, undecided=not apart)
        else:
            apart = _order(label, as_value(found), as_value(stated)) != 0
            step = Step("symbolic", label, apart, remark=remark)
        self.steps.append(replace(step, refutes=True))

    def refutes(self, label: str, fact: Any, numbers: str, *, by_run: bool = False) -> None:
        """A counterexample to the statement as printed, with the numbers that show it."""
        side: Literal["symbolic", "numeric"] = "numeric" if by_run else "symbolic"
        self.steps.append(Step(side, label, bool(fact), remark=numbers, refutes=True))

    def agrees(self, label: str, derived: Any, run: Any, digits: int = DIGITS) -> None:
        """A deterministic run shares at least ``digits`` digits with the derived value."""
        found = Fraction(run) if isinstance(run, int | float | Fraction) else as_fraction(run)
        shared = shared_digits(as_value(derived), found)
        radius = max(abs(found), Fraction(1, 10**20)) / 10 ** (
            min(shared, WORKING_DIGITS - 20) if isinstance(run, float) else WORKING_DIGITS - 20
        )
        shown = graded(
            Value(
                "estimated",
                None,
                found if abs(found) > Fraction(1, 10 ** (WORKING_DIGITS - 10)) else Fraction(0),
                radius,
            )
        )
        self.steps.append(
            Step("numeric", label, shared >= digits, number_of(derived), shown, shared)
        )

    def within(self, label: str, derived: Any, run: Sampled, *, scale: float = 0.0) -> None:
        """A sampled run is within five standard errors, or rounding, of the derived value.

        It is undecided unless it would have noticed 30% of that value, or else ``scale``: the
        least difference that matters, which a value of 0 needs.
        """
        midpoint, radius = map(float, as_value(derived).interval(17))
        tolerance = STANDARD_ERRORS * run.error + radius + 1e-13 * abs(midpoint)
        fits = bool(abs(run.value - midpoint) <= tolerance)
        digits = shared_digits(as_value(derived), Fraction(run.value))
        step = Step("numeric", label, fits, number_of(derived), number_of(run), digits)
        self._record(step, has_power=tolerance <= (scale or _WIDEST_TOLERANCE * abs(midpoint)))

    def less(self, label: str, smaller: Sampled, larger: Sampled) -> None:
        """One sampled value lies below another. Closer than chance allows, it is undecided."""
        gap = larger.value - smaller.value
        chance = STANDARD_ERRORS * hypot(smaller.error, larger.error)
        remark = f"against {number_of(larger)}"
        step = Step("numeric", label, bool(gap > -chance), run=number_of(smaller), remark=remark)
        self._record(step, has_power=gap > chance)
