"""The multiples of one vector modulo 1, under a random shift. The vector may be irrational."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from math import floor

import numpy as np
import sympy as sp

from proofs.arithmetic.balls import enclose, precision, to_fraction
from proofs.arithmetic.columns import Array, Column, Lookup, Table
from proofs.arithmetic.fields import Balls, Field, Scalar, as_acb, exact
from proofs.arithmetic.sums import SummingField
from proofs.designs.design import Batch, Design, aligned, first_row, integral
from proofs.designs.shift import Shift
from proofs.errors import Refusal, TooLarge
from proofs.functions.factors import ONE, models
from proofs.functions.separation import Product
from proofs.pair_laws.translations import TranslationBy, correlation

BITS = 320
_LARGEST_DENOMINATOR = 1 << 100
_MOST_PIECES = 1 << 19


def nearby(step: sp.Expr) -> Fraction:
    """A fraction within 2^-320 of the step.

    Its first 2^32 multiples lie in the same cells as the true ones, on any grid of 2^64 cells or
    fewer.
    """
    if isinstance(step, sp.Rational):
        return exact(step)
    with precision(BITS + 1200):
        ball = enclose(step)
    if not (ball.is_finite() and ball.imag.contains(0) and ball.real.rad() < 2.0 ** -(BITS + 1)):
        raise Refusal(f"the step {step} is no real number that can be enclosed")
    close = Fraction(round(to_fraction(ball.real) * 2**BITS), 2**BITS)
    if abs(close - (simple := close.limit_denominator(_LARGEST_DENOMINATOR))) < 2.0 ** (40 - BITS):
        raise Refusal(f"the step {step} cannot be told from {simple}; if it is that, write it so")
    return close


def by_gap(n: int, rows: int) -> Iterator[Batch]:
    """A pair for each difference of two indices, with how often that difference occurs."""
    for origin, gap, _ in first_row(n, rows):
        yield Batch(origin, gap, n - gap)
        yield Batch(gap, np.zeros_like(gap), (n - gap) * (gap > 0))


class ShiftedMultiples(Shift):
    """For a rational vector."""

    def pairs(self, rows: int) -> tuple[int, Iterable[Batch]]:
        return 2 * self.n, by_gap(self.n, rows)


class ShiftedKronecker(Design):
    n: int
    shift_invariant = True

    def __init__(self, n: int, steps: Sequence[sp.Expr]) -> None:
        self.n = n
        self.s = len(steps)
        self.steps = steps
        self._close = list(map(nearby, steps))

    def pairs(self, rows: int) -> tuple[int, Iterable[Batch]]:
        return 2 * self.n, by_gap(self.n, rows)

    def effort(self) -> int:
        return 5000 * self.n

    def law_keys(self, first: Array, second: Array) -> list[Array]:
        return [second - first]

    def columns(
        self, field: Field, f: Product, g: Product, first: Array, second: Array, work: int
    ) -> list[Column]:
        columns: list[Column] = []
        for j, (a, b) in zip(sorted(f.keys() | g.keys()), aligned(f, g)):
            if ONE in (a, b):
                table = Table([[integral(field, {j: a * b})]])
                columns.append(Lookup(table, np.zeros_like(second - first)))
            else:
                if not isinstance(field, SummingField):
                    field.scalar(self.steps[j])  # leave a field that cannot hold it at once
                field.spend(400 * work)
                columns.append(Lookup.of(partial(self._kernel, field, j, a, b), second - first))
        return columns

    def _kernel(self, field: Field, j: int, f: sp.Expr, g: sp.Expr, gap: int) -> Scalar:
        if f == g and gap < 0:
            gap = -gap
        return field.remember((self, j, f, g, gap), lambda: self._at_gap(field, j, f, g, gap))

    def _at_gap(self, field: Field, j: int, f: sp.Expr, g: sp.Expr, gap: int) -> Scalar:
        close = gap * self._close[j]
        whole = floor(close)
        if isinstance(field, SummingField):
            return TranslationBy(exact(gap * self.steps[j] - whole)).value(field, f, g)
        f_model, g_model = models(field, f, g)
        if f_model.error is not None or g_model.error is not None:
            if self.n * len(f_model.function.pieces + g_model.function.pieces) > _MOST_PIECES:
                raise TooLarge(
                    "on this many Kronecker points the factors are not certified; use fewer, or "
                    "sample it with `estimate`"
                )
            return TranslationBy(exact(gap * self.steps[j] - whole)).value(field, f, g)
        kernel = correlation(field, f, g)
        if isinstance(field, Balls):
            step = field.remember(("step", self.steps[j]), lambda: field.scalar(self.steps[j]))
            if (value := kernel.at_ball(as_acb(step) * gap - whole)) is not None:
                return value
        return kernel(exact(gap * self.steps[j] - whole))
