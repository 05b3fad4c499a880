"""Numbers a + b h, where the step h is the inverse of a letter and may be taken as small."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import total_ordering
from typing import TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mpoly

from proofs.arithmetic.balls import to_fmpq, to_rational
from proofs.arithmetic.fields import Formulas, exact
from proofs.polygons.pieces import ZERO, h


@total_ordering
@dataclass(frozen=True)
class Near:
    """b is not 0. Each comparison tells the field from which size on it holds."""

    a: fmpq
    b: fmpq
    formulas: Formulas = field(compare=False)

    def _new(self, a: fmpq, b: fmpq) -> Place:
        return Near(a, b, self.formulas) if b else a

    def __add__(self, other: Place) -> Place:
        if isinstance(other, Near):
            return self._new(self.a + other.a, self.b + other.b)
        return self._new(self.a + other, self.b)

    def __mul__(self, factor: fmpq | int) -> Place:
        return self._new(self.a * factor, self.b * factor)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Place:
        return self * -1

    def __sub__(self, other: Place) -> Place:
        return self + -other

    def __rsub__(self, other: Place) -> Place:
        return -self + other

    def __lt__(self, other: Place) -> bool:
        gap = self - other
        if not isinstance(gap, Near):
            return bool(gap < 0)
        if gap.a * gap.b < 0:
            self.formulas.assume_size_from(exact(abs(gap.b / gap.a)) + 1)
        return bool((gap.a or gap.b) < 0)


Place: TypeAlias = "fmpq | Near"


def as_polynomial(place: Place) -> fmpq_mpoly:
    return place.a + place.b * h if isinstance(place, Near) else ZERO + place


def next_on_grid(place: Place, step: Place) -> Place:
    """The least multiple of the step that is not below ``place``. A step of 0 has them all."""
    if isinstance(step, Near):
        a, b = (place.a, place.b) if isinstance(place, Near) else (place, fmpq(0))
        _, part = step.formulas.floor(-to_rational(a) * step.formulas.letter - to_rational(b))
        return step * to_fmpq(sp.Rational(part)) + place
    if step == 0:
        return place
    if not isinstance(place, Near):
        return (place / step).ceil() * step
    multiple = (place.a / step).floor() * step
    while multiple - step >= place:
        multiple -= step
    while place > multiple:
        multiple += step
    return multiple
