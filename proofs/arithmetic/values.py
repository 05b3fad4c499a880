"""Run a derivation in the strongest arithmetic that can hold it, and say which that was."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, inf, lcm, log2
from typing import Literal

import sympy as sp
from flint import acb, arb

from proofs.arithmetic.balls import (
    digits_of_constant,
    enclose,
    is_shown_zero,
    precision,
    to_fraction,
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
    to_expression,
)
from proofs.errors import OutOfField, Refusal, TooLarge, Undecided

Derivation = Callable[[Field], Sequence[Scalar]]

_LONGEST_USEFUL_FORM = 1000  # operations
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
    def exactly(expr: sp.Expr) -> "Value":
        return Value("exact", sp.sympify(expr))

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
        if self.expr.is_Rational:
            return Fraction(int(self.expr.p), int(self.expr.q)), Fraction(0)
        value = Value.within(digits_of_constant(self.expr, ceil(digits * log2(10)) + 10))
        return value.midpoint, value.radius


def derive(derivation: Derivation, digits: int) -> list[Value]:
    """The real scalars that ``derivation`` returns: exact if they can be, else certified."""
    try:
        return [Value.exactly(to_expression(v)) for v in derivation(Rationals())]
    except OutOfField:
        pass
    try:
        return [Value.exactly(_useful(to_expression(v))) for v in derivation(ClosedForms())]
    except (OutOfField, Undecided):
        return certify(derivation, digits)


def _useful(expr: sp.Expr) -> sp.Expr:
    if not expr.is_Rational:
        if sp.count_ops(expr) > 30 * _LONGEST_USEFUL_FORM:
            raise OutOfField
        with precision(4096):
            ball = enclose(expr)
        # Not finite: a denominator was zero in disguise.
        if not ball.is_finite():
            raise OutOfField
        expr = cancel_powers_of_e(expr)
        if sp.count_ops(expr) > _LONGEST_USEFUL_FORM:
            raise OutOfField
        if ball.contains(0) and is_shown_zero(expr):
            return sp.S.Zero
    return tidy(expr)


def certify(derivation: Derivation, digits: int) -> list[Value]:
    """Enclosures, with the precision raised until each has ``digits`` digits or looks like 0."""
    goal = ceil(digits * log2(10)) + 10
    bits, blind_rounds = goal + 24, 0
    for _ in range(8):
        field, singular = Balls(bits), False
        with precision(bits + 128):
            try:
                balls = [acb(value).real for value in derivation(field)]
            except ZeroDivisionError:
                balls, singular = [arb.nan()], True
        lacking = max((_bits_lacking(ball, goal) for ball in balls), default=0)
        if lacking <= 0:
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
        bits += 32 if field.approximated else bits
        if blind_rounds > (1 if field.approximated and not finite else 4):
            break
    if singular:
        raise Undecided(
            "a linear system is singular or nearly so, which enclosures cannot settle; the design "
            "may integrate a control, or a combination of controls, exactly, so leave that one out"
        )
    return [Value.within(ball) for ball in balls]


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
    modulus = 1
    while True:
        try:
            fields = [Formulas(letter, residue, modulus) for residue in range(modulus)]
            classes = [[to_expression(v) for v in derivation_at(letter)(f)] for f in fields]
            break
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
    general_from = max(2, *(field.valid_from for field in fields))
    if general_from > _MOST_SMALL_SIZES:
        raise TooLarge(f"the formula holds only from {letter} = {general_from}; give it a value")
    small = {size: derive(derivation_at(size), 20) for size in range(1, general_from)}
    return [
        Value.exactly(_by_cases(letter, forms, {size: row[k] for size, row in small.items()}))
        for k, forms in enumerate(zip(*classes))
    ]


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
    with precision(200):
        ball = enclose(difference)
    return bool(ball.is_finite() and ball.contains(0) and sp.simplify(difference) == 0)
