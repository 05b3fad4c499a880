"""Functions on [0, 1] that are a wave on each piece.

Each wave is in the distance from its piece's left end: tiny pieces near a singularity would
otherwise have huge coefficients. Values at the breaks are not kept.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from flint import acb

from proofs.arithmetic.balls import Exact
from proofs.arithmetic.fields import Field, Scalar, as_acb, exact
from proofs.arithmetic.order import is_below, is_same, larger, smaller
from proofs.functions.waves import Wave, normal

START, END = Fraction(0), Fraction(1)


class Piece(NamedTuple):
    left: Exact
    right: Exact
    wave: Wave


class Piecewise:
    def __init__(self, field: Field, pieces: Iterable[Piece]) -> None:
        """``pieces`` are in order and do not overlap; the function is 0 between them."""
        self.field = field
        self.pieces: list[Piece] = []
        reached: Exact = START
        for left, right, wave in pieces:
            if not is_same(left, reached):
                self.pieces.append(Piece(reached, left, Wave(field)))
            if not is_same(left, right):
                self.pieces.append(Piece(left, right, wave))
            reached = right
        if not is_same(reached, END):
            self.pieces.append(Piece(reached, END, Wave(field)))

    @staticmethod
    def of(wave: Wave) -> Piecewise:
        return Piecewise(wave.field, [Piece(START, END, wave)])

    @staticmethod
    def total(field: Field, summands: Sequence[Piecewise]) -> Piecewise:
        if len(summands) <= 1:
            return summands[0] if summands else Piecewise(field, [])
        half = len(summands) // 2
        return Piecewise.total(field, summands[:half]) + Piecewise.total(field, summands[half:])

    def _merged(self, other: Piecewise, combine: Callable[[Wave, Wave], Wave]) -> Iterator[Piece]:
        i = j = 0
        left: Exact = START
        while i < len(self.pieces):
            a, b = self.pieces[i], other.pieces[j]
            right = smaller(a.right, b.right)
            waves = a.wave.affine(left - a.left), b.wave.affine(left - b.left)
            yield Piece(left, right, combine(*waves))
            i += is_same(a.right, right)
            j += is_same(b.right, right)
            left = right

    def __add__(self, other: Piecewise) -> Piecewise:
        return Piecewise(self.field, self._merged(other, Wave.__add__))

    def __mul__(self, other: Piecewise) -> Piecewise:
        return Piecewise(self.field, self._merged(other, Wave.__mul__))

    def map(self, change: Callable[[Wave], Wave]) -> Piecewise:
        return Piecewise(self.field, (Piece(a, b, change(w)) for a, b, w in self.pieces))

    def degree(self) -> int:
        return max(piece.wave.degree() for piece in self.pieces)

    def _index(self, x: Exact) -> int:
        return bisect_right(self.pieces, False, key=lambda piece: is_below(x, piece.left)) - 1

    def __call__(self, x: Exact) -> Scalar:
        """The limit from the right, or at 1 from the left."""
        piece = self.pieces[self._index(x)]
        return piece.wave(x - piece.left)

    @cached_property
    def _ball_edges(self) -> list[acb]:
        return [as_acb(self.field.scalar(x)) for x in (*(p.left for p in self.pieces), END)]

    def at_ball(self, x: acb) -> Scalar | None:
        """In the field of balls, the value at a real ball; None unless one piece holds it."""
        edges = self._ball_edges
        k = bisect_right(edges, False, key=lambda edge: not edge.real < x.real) - 1
        if not (0 <= k < len(self.pieces) and edges[k].real < x.real < edges[k + 1].real):
            return None
        return self.pieces[k].wave.at_ball(x - edges[k])

    @cached_property
    def antiderivatives(self) -> list[Wave]:
        return [piece.wave.antiderivative() for piece in self.pieces]

    @cached_property
    def _masses(self) -> list[Scalar]:
        """The integral up to each break."""
        parts = (w(p.right - p.left) for w, p in zip(self.antiderivatives, self.pieces))
        return list(accumulate(parts, initial=self.field.scalar(0)))

    def integral(self) -> Scalar:
        return self._masses[-1]

    def integral_to(self, x: Exact, index: int | None = None) -> Scalar:
        """The integral over [0, x]; ``index`` names the piece of an x that holds a letter."""
        k = self._index(x) if index is None else index
        return self._masses[k] + self.antiderivatives[k](normal(x - self.pieces[k].left))

    def window(self, start: Exact, end: Exact) -> Iterator[Piece]:
        """The pieces, cut to [start, end]."""
        for k in range(self._index(start), len(self.pieces)):
            left, right, wave = self.pieces[k]
            if not is_below(left, end):
                return
            cut = larger(left, start)
            yield Piece(cut, smaller(right, end), wave.affine(cut - left))

    def zoom(self, start: Exact, end: Exact) -> Piecewise:
        """[start, end] stretched over [0, 1]."""
        width = exact(end - start)
        return Piecewise(
            self.field,
            (
                Piece(exact((a - start) / width), exact((b - start) / width), w.affine(0, width))
                for a, b, w in self.window(start, end)
            ),
        )

    def reflected(self) -> Piecewise:
        """x -> self(1 - x)."""
        pieces = (Piece(1 - b, 1 - a, w.affine(b - a, -1)) for a, b, w in reversed(self.pieces))
        return Piecewise(self.field, pieces)

    def rotated(self, d: Exact) -> Piecewise:
        """x -> self(x + d mod 1), for 0 <= d < 1."""
        head = [Piece(a - d, b - d, w) for a, b, w in self.window(d, END)]
        tail = [Piece(a - d + 1, b - d + 1, w) for a, b, w in self.window(START, d)]
        return Piecewise(self.field, head + tail)

    def repeated(self, times: int) -> Piecewise:
        """x -> self(times x mod 1)."""
        squeezed = [Piece(a, b, w.affine(0, times)) for a, b, w in self.pieces]
        return Piecewise(
            self.field,
            (
                Piece(exact(a + k) / times, exact(b + k) / times, w)
                for k in range(times)
                for a, b, w in squeezed
            ),
        )
