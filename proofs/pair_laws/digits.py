"""Laws that tie each of the first digits of v to that of u, and make the later digits equal.

The kernel is a recursion on the leading digit. Zooming into a cell is a linear map on a small
space: the monomials of the factor, and the few cells that still hold a break. The recursion is
run from both ends, so that b^L laws cost about b^(L/2) matrix products.
"""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, product
from typing import NamedTuple

import numpy as np
import sympy as sp

from proofs.arithmetic.columns import Array, Column, Inner, Table
from proofs.arithmetic.fields import Balls, ClosedForms, Field, Matrix, Scalar
from proofs.arithmetic.sums import SummingField
from proofs.errors import NotCertified, TooLarge
from proofs.functions.cell_bases import Element, coordinates, inner_product
from proofs.functions.exponentials import refuse_many_lags
from proofs.functions.factors import models, slack
from proofs.functions.piecewise import Piecewise
from proofs.functions.waves import Wave
from proofs.pair_laws.family import Family, Gauss, Rule, is_worth_a_grid
from proofs.pair_laws.patches import MOST_PATCHES, TIED, Patch, interval

_LARGEST_SPACE = 256
_SMALL_STATE = 40
_MOST_APPROXIMATED = 1 << 14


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
        if isinstance(field, SummingField):
            return field.column(self, f, g, indices)
        if isinstance(field, Balls) and slack(field, f, g) is not None:  # a factor is approximated
            cells = self.base**self.depth
            if self.base == 2 and is_worth_a_grid(cells, 100 * min(work, cells)):
                from proofs.pair_laws.grid_kernels import grid_column

                return grid_column(field, f, g, cells, indices, dyadic=True)
            if _MOST_APPROXIMATED < work < cells:  # the pairs then share few states
                raise NotCertified(
                    f"under this randomization, the factors {f} and {g} are certified for up to "
                    f"{_MOST_APPROXIMATED} pairs of points; use fewer, or sample it with "
                    "`estimate`"
                )
        refuse_many_lags(field, f, g, min(work, self.symbols**self.depth))
        recursion = field.remember((self, f, g, "recursion"), lambda: _Recursion(self, field, f, g))
        return recursion.column(indices, work)

    def rules(self, index: int, gauss: Gauss) -> list[Rule]:
        size: int = self.base**self.depth
        if size > 1 << 16:
            raise TooLarge(f"quadrature over {size} digit cells is past the limit of 2^16")
        nodes, weights = gauss(0, 1 / size)
        images = list(self._images(index))
        u = (np.arange(size)[:, None] / size + nodes).reshape(-1, 1)
        vs = ((moved[:, None] / size + nodes).reshape(-1, 1) for moved in images)
        return [Rule(np.tile(weights, size) / len(images), u, v, np.ones(1)) for v in vs]

    def patches(self, index: int) -> Iterator[tuple[Fraction, Patch]]:
        size: int = self.base**self.depth
        if size > MOST_PATCHES:
            raise TooLarge(f"{size} digit cells are too many to write out")
        images = list(self._images(index))
        for moved in images:
            for cell, image in enumerate(moved.tolist()):
                patch = Patch(interval(cell, size), interval(image, size), TIED)
                yield Fraction(1, size * len(images)), patch

    def _images(self, index: int) -> Iterator[Array]:
        """For each equally likely difference of the digits, the cell of v for each cell of u."""
        cells = np.arange(self.base**self.depth)
        # The symbols of the index, and so the digits of each choice, start at the last place.
        symbols = [index // self.symbols**k % self.symbols for k in range(self.depth)]
        for choice in product(*map(self.differences, symbols)):
            moved = np.zeros_like(cells)
            for k, difference in enumerate(choice):
                place: int = self.base**k
                moved += (cells // place + difference) % self.base * place
            yield moved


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


class _Zooms(NamedTuple):
    matrices: list[list[Matrix]]
    """For each level and digit, the map from that level's basis to the next one's."""
    last_basis: list[Element]


def zooms_of(field: Field, f: Piecewise, base: int, depth: int) -> _Zooms:
    basis = [f]
    positions: dict[Element, int] = {f: 0}
    levels = []
    for _ in range(depth):
        positions = {}  # filled by `coordinates` with the basis of the next level
        images = []
        for digit in range(base):
            left, right = Fraction(digit, base), Fraction(digit + 1, base)
            images.append([coordinates(h.zoom(left, right), positions) for h in basis])
        # The zero function needs no basis, but a matrix needs a row.
        positions = positions or {(sp.S.Zero, 0): 0}
        if len(positions) > _LARGEST_SPACE:
            raise TooLarge(
                f"under this randomization a factor's degree and number of breaks may add up to "
                f"{_LARGEST_SPACE}, not {len(positions)}; sample it with `estimate`"
            )
        levels.append([_from_columns(field, columns, len(positions)) for columns in images])
        basis = [_as_function(field, element) for element in positions]
    return _Zooms(levels, list(positions))


def _from_columns(field: Field, columns: list[dict[int, Scalar]], height: int) -> Matrix:
    return field.matrix([[column.get(k, 0) for column in columns] for k in range(height)])


def _as_function(field: Field, element: Element) -> Piecewise:
    if isinstance(element, Piecewise):
        return element
    rate, degree = element
    return Piecewise.of(Wave.monomial(field, degree, rate))


class _Recursion:
    """The kernel of one pair of factors, as an inner product of two states.

    An index is cut into leading and trailing symbols. The leading ones turn f and g into a tensor
    over the bases of their level; the trailing ones give a bilinear form on those bases.
    """

    def __init__(self, family: DigitFamily, field: Field, f: sp.Expr, g: sp.Expr) -> None:
        self.family = family
        self.field = field
        f_model, g_model = models(field, f, g)
        self.f_zooms, f_basis = self._zooms_of(f_model.function)
        self.g_zooms, g_basis = self._zooms_of(g_model.function)
        self.lead = (family.depth + 1) // 2
        gram = field.matrix([[inner_product(field, a, b) for b in g_basis] for a in f_basis])
        self.states = {(True, 0, 0): field.matrix([[1]]), (False, 0, 0): gram}
        """By (leading, length, word)."""
        self.whole_tables: dict[bool, Table] = {}
        self.loss = slack(field, f, g)

    def _zooms_of(self, h: Piecewise) -> _Zooms:
        base, depth = self.family.base, self.family.depth
        key = ("zooms", h, base, depth)
        return self.field.remember(key, lambda: zooms_of(self.field, h, base, depth))

    def _state(self, leading: bool, length: int, word: int) -> Matrix:
        """The tensor of f and g after some leading symbols, or the form that trailing ones make."""
        key = (leading, length, word)
        if key not in self.states:
            if leading:
                level = length - 1
                rest, symbol = divmod(word, self.family.symbols)
            else:
                level = self.family.depth - length
                symbol, rest = divmod(word, self.family.symbols ** (length - 1))
            shorter = self._state(leading, length - 1, rest)
            self.states[key] = self._step(shorter, leading, level, symbol)
        return self.states[key]

    def _step(self, state: Matrix, leading: bool, level: int, symbol: int) -> Matrix:
        """Average over u's digit at ``level``, and over the digits of v that ``symbol`` allows."""
        base = self.family.base
        differences = self.family.differences(symbol)
        terms = []
        for digit, f_zoom in enumerate(self.f_zooms[level]):
            g_zooms = [self.g_zooms[level][(digit + d) % base] for d in differences]
            g_zoom = sum(g_zooms[1:], g_zooms[0])
            if leading:
                terms.append(f_zoom * state * g_zoom.transpose())
            else:
                terms.append(f_zoom.transpose() * state * g_zoom)
        weight = self.field.scalar(Fraction(1, base * len(differences)))
        return sum(terms[1:], terms[0]) * weight

    def _is_small(self) -> bool:
        """Whether a step is cheaper as one matrix on all states than as products for each."""
        levels = zip(self.f_zooms, self.g_zooms)
        size = max((len(f[0].tolist()) * len(g[0].tolist()) for f, g in levels), default=1)
        has_many_words = self.family.symbols**self.lead >= 8 * size
        return size <= _SMALL_STATE and has_many_words and not isinstance(self.field, ClosedForms)

    def _all_states(self, leading: bool, length: int) -> Matrix:
        """The state of each word as a row, by applying each step to a basis."""
        field, symbols = self.field, range(self.family.symbols)
        shape = self.states[leading, 0, 0].tolist()
        rows = [self.states[leading, 0, 0].entries()]
        for done in range(length):
            level = done if leading else self.family.depth - 1 - done
            height, width = len(shape), len(shape[0])
            units = np.eye(height * width, dtype=int).reshape(-1, height, width).tolist()
            states = field.matrix(rows)
            blocks = []
            for symbol in symbols:
                images = [self._step(field.matrix(unit), leading, level, symbol) for unit in units]
                blocks.append((states * field.matrix([x.entries() for x in images])).tolist())
            shape = images[0].tolist()
            # A leading word grows at its low end, and a trailing one at its high end.
            rows = list(chain.from_iterable(zip(*blocks) if leading else blocks))
        return field.matrix(rows)

    def _table(self, leading: bool, words: Array, work: int) -> tuple[Table, Array]:
        """States as the rows of a table, and the row of each word."""
        length = self.lead if leading else self.family.depth - self.lead
        # One more entry on each side makes the inner product add what the models lose.
        last = [] if self.loss is None else [self.loss if leading else self.field.scalar(1)]

        def table(listed: Iterable[int]) -> Table:
            return Table([[*self._state(leading, length, w).entries(), *last] for w in listed])

        if self.family.symbols**self.family.depth <= work:
            if leading not in self.whole_tables:
                by_levels = self._is_small() and self.loss is None
                self.whole_tables[leading] = (
                    Table(self._all_states(leading, length).tolist())
                    if by_levels
                    else table(range(self.family.symbols**length))
                )
            return self.whole_tables[leading], words.astype(np.int64)
        if len(self.states) > 1 << 18:
            # Short words are shared the most, so they are the ones to keep.
            self.states = {key: state for key, state in self.states.items() if key[1] <= 8}
        distinct, codes = np.unique(words, return_inverse=True)
        return table(distinct.tolist()), codes

    def column(self, indices: Array, work: int) -> Column:
        trailing_words = np.uint64(self.family.symbols ** (self.family.depth - self.lead))
        tensors, tensor_codes = self._table(True, indices // trailing_words, work)
        forms, form_codes = self._table(False, indices % trailing_words, work)
        return Inner(tensors, tensor_codes, forms, form_codes)
