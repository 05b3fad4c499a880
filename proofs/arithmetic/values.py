"""Run a derivation in the strongest arithmetic that can hold it, and say which that was."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, inf, lcm, log2
from typing import Literal

import sympy as sp
from flint import arb

from proofs.arithmetic.balls import (
    Exact,
    digits_of_constant,
    enclose,
    is_identically_zero,
    is_shown_zero,
    precision,
    to_fraction,
    to_sympy,
)
from proofs.arithmetic.closed_forms import cancel_powers_of_e, tidy
from proofs.arithmetic.fields import (
    Balls,
    ClosedForms,
    Field,
    FinerResidues,
    Formulas,
    Rationals,
    Scalar,
    as_acb,
    to_expression,
)
from proofs.arithmetic.parameters import at_a_point, parameters_in
from proofs.errors import OutOfField, Refusal, TooLarge, Undecided

Derivation = Callable[[Field], Sequence[Scalar]]

_LONGEST_USEFUL_FORM = 1000  # operations
_SPARE_BITS = 10
_MOST_RESIDUE_CLASSES = 64
_MOST_SMALL_SIZES = 256


@dataclass(frozen=True)
class Value:
    """An exact expression, or a midpoint and a radius (a bound if certified, else a guess)."""

    grade: Literal["exact", "certified", "estimated"]
    expr: sp.Expr | None = None
    midpoint: Fraction = Fraction(0)
    radius: Fraction = Fraction(0)

    @staticmethod
    def exactly(expr: Exact) -> "Value":
        return Value("exact", to_sympy(expr))

    @staticmethod
    def within(ball: arb) -> "Value":
        if not ball.is_finite():
            raise Undecided("the value has no finite enclosure")
        return Value("certified", None, to_fraction(ball), to_fraction(ball.rad()))

    def interval(self, digits: int) -> tuple[Fraction, Fraction]:
        """Midpoint and radius.

        An exact number is enclosed to ``digits`` significant digits. Only where its terms cancel
        to thousands of digits, as those of a 0 in disguise do, does the interval hold 0.
        """
        if self.expr is None:
            return self.midpoint, self.radius
        if isinstance(self.expr, sp.Rational):
            return Fraction(int(self.expr.p), int(self.expr.q)), Fraction(0)
        value = Value.within(digits_of_constant(self.expr, _bits_for(digits)))
        return value.midpoint, value.radius


def _bits_for(digits: int) -> int:
    return ceil(digits * log2(10)) + _SPARE_BITS


def derive(derivation: Derivation, digits: int, cancelled: int = 0) -> list[Value]:
    """The real scalars that ``derivation`` returns: exact if they can be, else certified.

    ``cancelled`` is a guess of the bits that the derivation loses.
    """
    rationals, closed_forms = Rationals(), ClosedForms()
    rationals.digits = closed_forms.digits = digits
    try:
        return [Value.exactly(to_expression(v)) for v in derivation(rationals)]
    except OutOfField:
        pass
    try:
        return [Value.exactly(_useful(to_expression(v))) for v in derivation(closed_forms)]
    except (OutOfField, Undecided):
        return certify(derivation, digits, cancelled)


def _useful(expr: sp.Expr) -> sp.Expr:
    """A short form of ``expr``. Raises ``OutOfField`` where an enclosure would serve better."""
    if expr.is_Rational:
        return expr
    if sp.count_ops(expr) > 30 * _LONGEST_USEFUL_FORM:
        raise OutOfField
    with precision(4096):
        ball = enclose(at_a_point(expr, 0))
    # Not finite: a denominator was zero in disguise.
    if not ball.is_finite():
        raise OutOfField
    if parameters_in(expr):
        return sp.S.Zero if ball.contains(0) and is_identically_zero(expr) else tidy(expr)
    expr = cancel_powers_of_e(expr)
    if sp.count_ops(expr) > _LONGEST_USEFUL_FORM:
        raise OutOfField
    if ball.contains(0) and is_shown_zero(expr):
        return sp.S.Zero
    return tidy(expr)


def certify(derivation: Derivation, digits: int, cancelled: int = 0) -> list[Value]:
    """Enclosures, with the precision raised until each has ``digits`` digits or looks like 0."""
    goal = _bits_for(digits)
    bits = goal + max(24, cancelled + 6)
    blind_rounds = 0  # those in which some ball had no right bit to extrapolate from
    for _ in range(8):
        field = Balls(bits)
        field.digits = digits
        enclosures = _enclosures(derivation, field)
        balls = [arb.nan()] if enclosures is None else enclosures
        lacking = max((_bits_lacking(ball, goal) for ball in balls), default=0)
        if lacking <= (_SPARE_BITS // 2 if cancelled else 0):  # a repeat would be dear
            break
        if field.is_final:
            break
        if lacking < inf:
            bits += int(lacking) + 16
            continue
        # A ball around 0 may be cancellation or a true zero, and no precision shows a true zero.
        finite = all(ball.is_finite() for ball in balls)
        small = finite and all(b.rad() < arb(2) ** -goal for b in balls if b.contains(0))
        if small and blind_rounds:
            break
        blind_rounds += 1
        # An approximation's cost grows steeply with the bits, so it gets fewer and shorter steps.
        bits += 32 if field.approximated else bits
        most_blind_rounds = 1 if field.approximated and not finite else 4
        if blind_rounds > most_blind_rounds:
            break
    if enclosures is None:
        raise Undecided(
            "a linear system is singular or nearly so, which enclosures cannot settle; the design "
            "may integrate a control, or a combination of controls, exactly, so leave that one out"
        )
    return [Value.within(ball) for ball in balls]


def _enclosures(derivation: Derivation, field: Balls) -> list[arb] | None:
    """None if a linear system could not be shown to be regular."""
    with precision(field.bits + 128):
        try:
            return [as_acb(value).real for value in derivation(field)]
        except ZeroDivisionError:
            return None


def _bits_lacking(ball: arb, goal: int) -> float:
    if ball.is_exact():
        return 0
    if not ball.is_finite() or ball.contains(0):
        return inf
    return float(goal - ball.rel_accuracy_bits())


def derive_formula(
    derivation_at: Callable[[int | sp.Symbol], Derivation], letter: sp.Symbol
) -> list[Value]:
    """Formulas that hold for every positive integer value of ``letter``.

    Breaks of the integrand split the sizes into residue classes. Sizes too small for the
    general argument are derived one by one, and listed where they differ.
    """
    classes, general_from = _residue_classes(derivation_at, letter)
    if general_from > _MOST_SMALL_SIZES:
        raise TooLarge(f"the formula holds only from {letter} = {general_from}; give it a value")
    small = {size: derive(derivation_at(size), 20) for size in range(1, general_from)}
    formulas = []
    for k, forms in enumerate(zip(*classes)):
        at_small_sizes = {size: values[k] for size, values in small.items()}
        formulas.append(Value.exactly(_by_cases(letter, forms, at_small_sizes)))
    return formulas


def _residue_classes(
    derivation_at: Callable[[int | sp.Symbol], Derivation], letter: sp.Symbol
) -> tuple[list[list[sp.Expr]], int]:
    """The results in each residue class of the size, and the size from which they all hold."""
    modulus = 1
    while True:
        try:
            fields = [Formulas(letter, residue, modulus) for residue in range(modulus)]
            classes = [[to_expression(v) for v in derivation_at(letter)(f)] for f in fields]
            return classes, max(2, *(field.valid_from for field in fields))
        except FinerResidues as finer:
            modulus = lcm(modulus, finer.modulus)
            if modulus > _MOST_RESIDUE_CLASSES:
                raise TooLarge(
                    f"the formula would depend on {letter} modulo {modulus}, and the limit is "
                    f"{_MOST_RESIDUE_CLASSES} classes; give {letter} a value"
                ) from None
        except OutOfField:
            raise Refusal(
                f"a formula in {letter} needs piecewise polynomial, exponential or trigonometric "
                f"factors, and must not grow too long; give {letter} a value"
            ) from None


def _by_cases(letter: sp.Symbol, forms: Sequence[sp.Expr], small: dict[int, Value]) -> sp.Expr:
    forms = [tidy(form) for form in forms]
    cases = []
    for size, value in small.items():
        if value.expr is None:
            raise Undecided(f"there is no short closed form at {letter} = {size}")
        if not _same(forms[size % len(forms)].subs(letter, size), value.expr):
            cases.append((value.expr, sp.Eq(letter, size)))
    cases += [
        (form, sp.Eq(sp.Mod(letter, len(forms)), residue))
        for residue, form in enumerate(forms)
        if form != forms[-1]
    ]
    return sp.Piecewise(*cases, (forms[-1], True))


def _same(first: sp.Expr, second: sp.Expr) -> bool:
    """True only if shown; a doubt merely adds a case to the formula."""
    difference = first - second
    if difference.is_Rational:
        return bool(difference == 0)
    if parameters_in(difference):
        return bool(sp.cancel(difference) == 0)
    with precision(200):
        ball = enclose(difference)
    return bool(ball.is_finite() and ball.contains(0) and sp.simplify(difference) == 0)
