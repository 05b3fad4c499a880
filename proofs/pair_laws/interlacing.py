"""The laws of a coordinate whose digits are taken in turn from scrambled ones (Dick 2011).

In a component where two points share q digits, the next digits differ and the later ones are
independent. So each interlaced digit is tied in one of those three ways.
"""

from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction

from proofs.arithmetic.fields import Field, Matrix, Scalar
from proofs.functions.cell_bases import inner_product
from proofs.functions.piecewise import Piecewise
from proofs.functions.waves import ZERO
from proofs.pair_laws.digits import zooms_of
from proofs.pair_laws.family import Family

RADIX = 65


class _Tie(Enum):
    SAME = auto()
    DIFFERENT = auto()
    INDEPENDENT = auto()


@dataclass(frozen=True)
class InterlacedDigits(Family):
    """Digit r of the index, in base ``RADIX``, is the q of component r; each is below ``depth``."""

    base: int
    factor: int
    depth: int

    def kernel(self, field: Field, f: Piecewise, g: Piecewise, index: int) -> Scalar:
        shared = [index // RADIX**r % RADIX for r in range(self.factor)]
        length = 1 + max(q * self.factor + r for r, q in enumerate(shared))
        ties = []
        for position in range(length):
            level, r = divmod(position, self.factor)
            early = _Tie.SAME if level < shared[r] else _Tie.DIFFERENT
            ties.append(_Tie.INDEPENDENT if level > shared[r] else early)
        f_digits, g_digits = (self._digits(field, h) for h in (f, g))
        state = self._state(field, f_digits, g_digits, tuple(ties))
        return (f_digits.means[length] * state * g_digits.means[length].transpose()).entries()[0]

    def _digits(self, field: Field, h: Piecewise) -> "_Digits":
        return field.remember(
            (self, h), lambda: _Digits(field, h, self.base, self.factor * self.depth)
        )

    def _state(self, field: Field, f: "_Digits", g: "_Digits", ties: tuple[_Tie, ...]) -> Matrix:
        """The mean tensor of f and g on their cells, after digits that are tied in these ways."""
        if not ties:
            return field.matrix([[1]])

        def step() -> Matrix:
            level = len(ties) - 1
            state = self._state(field, f, g, ties[:-1])
            apart = f.averages[level] * state * g.averages[level].transpose()
            if ties[-1] is _Tie.INDEPENDENT:
                return apart
            first, *rest = (
                a * state * b.transpose() for a, b in zip(f.zooms[level], g.zooms[level])
            )
            same = sum(rest, first) * field.scalar(Fraction(1, self.base))
            if ties[-1] is _Tie.SAME:
                return same
            share = field.scalar(Fraction(1, self.base - 1))
            return apart * (share * self.base) + same * -share

        return field.remember((f, g, ties), step)


class _Digits:
    """For each level: the zooms into its cells, their average, and the means of its basis."""

    def __init__(self, field: Field, h: Piecewise, base: int, levels: int) -> None:
        self.zooms, last_basis = zooms_of(field, h, base, levels)
        share = field.scalar(Fraction(1, base))
        self.averages = [sum(level[1:], level[0]) * share for level in self.zooms]
        self.means = [field.matrix([[inner_product(field, x, (ZERO, 0)) for x in last_basis]])]
        for average in reversed(self.averages):
            self.means.insert(0, self.means[0] * average)
