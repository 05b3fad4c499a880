"""The comparisons that make up a claim's evidence. Each is recorded, whether or not it holds."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

import sympy as sp

from numerics.runs.sampled import Sampled
from proofs.arithmetic.balls import sign
from proofs.arithmetic.values import Value
from proofs.errors import Undecided
from verify.results.number import Number, exact_text, graded, sampled
from verify.runs.comparison import DIGITS, WORKING_DIGITS, as_fraction, shared_digits

STANDARD_ERRORS = 5.0
"""A normal deviate passes this once in 1.7 million, so some 300 comparisons stay under 1e-3 in all.
"""


@dataclass(frozen=True)
class Step:
    """One line of a derivation or of a run."""

    side: Literal["symbolic", "numeric"]
    label: str
    passed: bool | None
    """None for a line that only shows a result."""
    value: Number | None = None
    """What was derived."""
    run: Number | None = None
    digits: int | None = None
    """Shared by the two."""
    remark: str | None = None
    refutes: bool = False
    """The line shows that the paper's printed form is wrong."""


def as_value(given: Any) -> Value:
    if isinstance(given, Value):
        return given
    if isinstance(given, sp.Basic) and not given.has(sp.Float):
        return Value.exactly(given)
    return Value.exactly(sp.Rational(int(given.numerator), int(given.denominator)))


def number_of(given: Any) -> Number:
    return sampled(*given) if isinstance(given, Sampled) else graded(as_value(given))


def approximately(given: Any) -> float:
    return given.value if isinstance(given, Sampled) else float(as_value(given).interval(17)[0])


def is_zero(expr: sp.Expr) -> bool:
    """Shown by algebra, or refuted at a point; anything else is undecided."""
    for simplified in (sp.expand, sp.cancel, lambda e: sp.cancel(e.rewrite(sp.exp)), sp.simplify):
        if simplified(expr) == 0:
            return True
    probe = expr.xreplace(
        {f: sp.Rational(k + 2, 7) for k, f in enumerate(sorted(expr.atoms(sp.Subs), key=str))}
    )
    probe = probe.xreplace(
        {
            f: sp.Rational(k + 5, 11)
            for k, f in enumerate(sorted(probe.atoms(sp.core.function.AppliedUndef), key=str))
        }
    )
    if sign(
        probe.subs(
            {
                x: sp.Rational(17 + 6 * k, 1 if x.name in "nM" else 101)
                for k, x in enumerate(sorted(probe.free_symbols, key=str))
            }
        )
    ):
        return False
    raise Undecided(f"cannot show that {expr} is zero")


class Evidence:
    def __init__(self) -> None:
        self.steps: list[Step] = []

    def show(self, label: str, value: Any) -> None:
        self.steps.append(Step("symbolic", label, None, number_of(value)))

    def equal(self, label: str, derived: Any, stated: Any) -> None:
        """Exactly equal: numbers, formulas, or lists of them."""
        listed = isinstance(derived, list | tuple | sp.MatrixBase)
        ours, theirs = (
            [as_value(v).expr for v in (side if listed else [side])] for side in (derived, stated)
        )
        if None in ours or None in theirs:
            raise Undecided(f"{label}: an enclosure cannot show an equality")
        holds = len(ours) == len(theirs) and all(is_zero(a - b) for a, b in zip(ours, theirs))  # type: ignore[operator]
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
        a, b = as_value(smaller), as_value(larger)
        if a.expr is not None and b.expr is not None:
            order = sign(b.expr - a.expr)
        else:
            (x, dx), (y, dy) = a.interval(30), b.interval(30)
            if abs(x - y) <= dx + dy:
                raise Undecided(f"{label}: the two enclosures overlap")
            order = 1 if x < y else -1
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

    def _fits_print(self, value: Any, text: str, error: float) -> bool:
        """Within one unit of the last digit, plus the sampling errors on both sides."""
        unit = Fraction(10) ** Decimal(text).as_tuple().exponent  # type: ignore[operator]
        if isinstance(value, Sampled):
            return bool(
                abs(value.value - float(text))
                <= unit + STANDARD_ERRORS * (value.error**2 + error**2) ** 0.5
            )
        midpoint, radius = as_value(value).interval(30)
        gap, allowed = abs(midpoint - Fraction(text)), unit + Fraction(STANDARD_ERRORS * error)
        if gap - radius <= allowed < gap + radius:
            raise Undecided(
                f"{float(midpoint):.10g} is not known well enough to judge the printed {text}"
            )
        return bool(gap <= allowed)

    def printed(self, label: str, value: Any, text: str, error: float = 0.0) -> None:
        """``error`` is the standard error of a printed value that was simulated."""
        self._against_print(
            label, value, self._fits_print(value, text, error), f"printed as {text}", refutes=False
        )

    def misprinted(self, label: str, value: Any, text: str) -> None:
        self._against_print(
            label,
            value,
            not self._fits_print(value, text, 0.0),
            f"not the printed {text}",
            refutes=True,
        )

    def _against_print(
        self, label: str, value: Any, passed: bool, remark: str, *, refutes: bool
    ) -> None:
        if isinstance(value, Sampled):
            self.steps.append(
                Step("numeric", label, passed, run=number_of(value), remark=remark, refutes=refutes)
            )
        else:
            self.steps.append(
                Step("symbolic", label, passed, number_of(value), remark=remark, refutes=refutes)
            )

    def refutes(
        self, label: str, fact: Any, remark: object = None, *, by_run: bool = False
    ) -> None:
        """A counterexample to the statement as printed."""
        self.steps.append(
            Step(
                "numeric" if by_run else "symbolic",
                label,
                bool(fact),
                remark=None if remark is None else str(remark),
                refutes=True,
            )
        )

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

    def within(self, label: str, derived: Any, run: Sampled) -> None:
        """A sampled run is within five standard errors, or rounding, of the derived value."""
        midpoint, radius = map(float, as_value(derived).interval(17))
        fits = (
            abs(run.value - midpoint)
            <= STANDARD_ERRORS * run.error + radius + 1e-13 * abs(midpoint) + 1e-28
        )
        self.steps.append(
            Step(
                "numeric",
                label,
                fits,
                number_of(derived),
                number_of(run),
                shared_digits(as_value(derived), Fraction(run.value)),
            )
        )

    def less(self, label: str, smaller: Sampled, larger: Sampled) -> None:
        """One sampled value lies below another by more than chance allows."""
        clear = (
            larger.value - smaller.value
            > STANDARD_ERRORS * (smaller.error**2 + larger.error**2) ** 0.5
        )
        self.steps.append(
            Step(
                "numeric",
                label,
                clear,
                run=number_of(smaller),
                remark=f"against {number_of(larger)}",
            )
        )
