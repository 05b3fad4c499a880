"""Laws that tie each of the first digits of v to that of u, and make the later digits equal.

The kernel is a recursion on the leading digit. Zooming into a cell is a linear map on a small
space: the monomials of the factor, and the few cells that still hold a break. The recursion is
run from both ends, so that b^L laws cost about b^(L/2) matrix products.
"""

from abc import abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from proofs.arithmetic.columns import Array, Column, Inner, Table
from proofs.arithmetic.fields import Field
from proofs.errors import TooLarge
from proofs.functions.cell_bases import Element, coordinates, inner_product
from proofs.functions.factors import models
from proofs.functions.piecewise import Piecewise
from proofs.functions.waves import Wave
from proofs.pair_laws.family import Family, Gauss, Rule, Unevaluated, widened

_LARGEST_SPACE = 256


@dataclass(frozen=True)
class DigitFamily(Family):
    """The index has ``depth`` symbols, most significant first, each below ``symbols``."""

    base: int
    depth: int

    @property
    @abstractmethod
    def symbols(self) -> int: ...

    @abstractmethod
    def differences(self, symbol: int) -> range:
        """The equally likely values of v's digit minus u's."""

    def column(self, field: Field, f: sp.Expr, g: sp.Expr, indices: Array, work: int) -> Column:
        if isinstance(field, Unevaluated):
            return super().column(field, f, g, indices, work)
        recursion = field.remember((self, f, g, "recursion"), lambda: _Recursion(self, field, f, g))
        return recursion.column(indices, work)

    def rules(self, index: int, gauss: Gauss) -> list[Rule]:
        size = self.base**self.depth
        if size > 1 << 16:
            raise TooLarge(f"quadrature over {size} digit cells is past the limit of 2^16")
        nodes, weights = gauss(0, 1 / size)
        cells, places = np.arange(size), range(self.depth)
        choices = list(
            product(*(self.differences(index // self.symbols**k % self.symbols) for k in places))
        )
        rules = []
        for choice in choices:
            moved = sum(
                (
                    (cells // self.base**k + d) % self.base * self.base**k
                    for k, d in zip(places, choice)
                ),
                0 * cells,
            )
            u, v = ((c[:, None] / size + nodes).reshape(-1, 1) for c in (cells, moved))
            rules.append(Rule(np.tile(weights, size) / len(choices), u, v, np.ones(1)))
        return rules


@dataclass(frozen=True)
class DigitTranslation(DigitFamily):
    """The index is the digitwise difference of v and u."""

    @property
    def symbols(self) -> int:
        return self.base

    def differences(self, symbol: int) -> range:
        return range(symbol, symbol + 1)


@dataclass(frozen=True)
class DigitAgreement(DigitFamily):
    """The index has a bit for each digit, set where v and u differ."""

    @property
    def symbols(self) -> int:
        return 2

    def differences(self, symbol: int) -> range:
        return range(1, self.base) if symbol else range(1)


def _zooms(
    field: Field, f: Piecewise, base: int, depth: int
) -> tuple[list[list[Any]], list[Element]]:
    """For each level and digit the matrix of the zoom, and the basis of the last level."""
    basis, levels = [f], []
    positions: dict[Element, int] = {f: 0}
    for _ in range(depth):
        cells = [
            [h.zoom(Fraction(a, base), Fraction(a + 1, base)) for h in basis] for a in range(base)
        ]
        positions = {}
        images = [[coordinates(cell, positions) for cell in row] for row in cells]
        positions = positions or {(sp.S.Zero, 0): 0}
        if len(positions) > _LARGEST_SPACE:
            raise TooLarge(
                f"under this randomization a factor's degree and number of breaks may add up to "
                f"{_LARGEST_SPACE}, not {len(positions)}; sample it with `rqmc estimate`"
            )
        levels.append(
            [
                field.matrix([[image.get(k, 0) for image in row] for k in range(len(positions))])
                for row in images
            ]
        )
        basis = [
            key
            if isinstance(key, Piecewise)
            else Piecewise.of(Wave.monomial(field, key[1], key[0]))
            for key in positions
        ]
    return levels, list(positions)


class _Recursion:
    def __init__(self, family: DigitFamily, field: Field, f: sp.Expr, g: sp.Expr) -> None:
        self.family, self.field = family, field
        (self.f_zooms, f_basis), (self.g_zooms, g_basis) = (
            self._zooms_of(h.function) for h in models(field, f, g)
        )
        self.lead = (family.depth + 1) // 2
        gram = field.matrix([[inner_product(field, a, b) for b in g_basis] for a in f_basis])
        self.states = {(True, 0, 0): field.matrix([[1]]), (False, 0, 0): gram}
        self.whole_tables: dict[bool, Table] = {}
        self.loss = widened(field, f, g, field.scalar(0))

    def _zooms_of(self, h: Piecewise) -> tuple[list[list[Any]], list[Element]]:
        base, depth, field = self.family.base, self.family.depth, self.field
        return field.remember(("zooms", h, base, depth), lambda: _zooms(field, h, base, depth))

    def _state(self, leading: bool, length: int, word: int) -> Any:
        """The tensor of f and g after some leading symbols, or the form that trailing ones make."""
        if (key := (leading, length, word)) not in self.states:
            family = self.family
            if leading:
                level, (rest, symbol) = length - 1, divmod(word, family.symbols)
            else:
                level, (symbol, rest) = (
                    family.depth - length,
                    divmod(word, family.symbols ** (length - 1)),
                )
            inner, steps = self._state(leading, length - 1, rest), family.differences(symbol)
            terms = []
            for digit, left in enumerate(self.f_zooms[level]):
                zooms = [self.g_zooms[level][(digit + d) % family.base] for d in steps]
                right = sum(zooms[1:], zooms[0])
                terms.append(
                    left * inner * right.transpose()
                    if leading
                    else left.transpose() * inner * right
                )
            weight = self.field.scalar(Fraction(1, family.base * len(steps)))
            self.states[key] = sum(terms[1:], terms[0]) * weight
        return self.states[key]

    def _table(self, leading: bool, words: Array, work: int) -> tuple[Table, Array]:
        length = self.lead if leading else self.family.depth - self.lead
        last = self.loss if leading else self.field.scalar(1)

        def table(listed: Any) -> Table:
            return Table([[*self._state(leading, length, int(w)).entries(), last] for w in listed])

        if self.family.symbols**self.family.depth <= work:
            if leading not in self.whole_tables:
                self.whole_tables[leading] = table(range(self.family.symbols**length))
            return self.whole_tables[leading], words.astype(np.int64)
        if len(self.states) > 1 << 18:
            self.states = {key: state for key, state in self.states.items() if key[1] <= 8}
        distinct, codes = np.unique(words, return_inverse=True)
        return table(distinct), codes

    def column(self, indices: Array, work: int) -> Column:
        tail = np.uint64(self.family.symbols ** (self.family.depth - self.lead))
        return Inner(
            *self._table(True, indices // tail, work), *self._table(False, indices % tail, work)
        )
