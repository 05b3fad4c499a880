"""The pair laws in floats, for many pairs of products of one-variable functions at once."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import count
from typing import Any, NamedTuple, cast

import numpy as np
import sympy as sp
from flint import fmpq

from proofs.arithmetic.balls import arguments
from proofs.arithmetic.columns import Array, Column
from proofs.arithmetic.fields import Exact, Scalar
from proofs.arithmetic.sums import SummingField
from proofs.arithmetic.threads import in_threads, thread_count
from proofs.errors import TooLarge
from proofs.functions.branches import X
from proofs.functions.factors import ONE
from proofs.pair_laws.cells import Cells
from proofs.pair_laws.digits import DigitTranslation
from proofs.pair_laws.family import Family
from proofs.pair_laws.translations import SAME, Comb, Translation
from proofs.pair_laws.unevaluated import tagged_axis
from proofs.ridges.meshes import breaks_of, graded_rule, mesh, values_of

FEWEST_CELLS = 512
MOST_CELLS = 1 << 20
_NODES = 8
_KEPT_BYTES = 1 << 30


class Rows(NamedTuple):
    """The functions exp(i k frequency a) for k from 1 to ``terms``; with no frequency, a alone."""

    a: sp.Expr
    frequency: float = 0
    terms: int = 1

    def at(self, nodes: Array) -> Array:
        values = values_of(self.a, nodes)
        if not self.frequency:
            return values[None].astype(complex)
        rows = np.empty((self.terms, *nodes.shape), dtype=complex)
        rows[0] = np.exp(1j * self.frequency * values)
        for k in range(1, self.terms):
            np.multiply(rows[k - 1], rows[0], out=rows[k])
        return rows


class Workshop:
    """What the blocks of one refinement share: moments, spectra, and the count of the work."""

    def __init__(self, orders: int, coarse_cells: int, charge: Callable[[float], None]) -> None:
        self.orders = orders
        """Of the polynomials that stand for a function in a cell of a shift."""
        self.coarse_cells = coarse_cells
        self.charge = charge
        self._kept: dict[Hashable, Array] = {}

    def kept(self, key: Hashable, make: Callable[[], Array]) -> Array:
        if key not in self._kept:
            found = make()
            while self._kept and sum(x.nbytes for x in self._kept.values()) > _KEPT_BYTES:
                del self._kept[next(iter(self._kept))]
            self._kept[key] = found
        return self._kept[key]

    def moments(self, rows: Rows, cells: int, orders: int) -> Array:
        """In the Legendre basis of each cell, with the axes (cell, row, order)."""
        nodes, weights, owners = mesh(breaks_of(rows.a), cells, max(_NODES, orders + 2))
        self.charge(nodes.size * rows.terms * 3)
        local = 2 * (nodes * cells - owners[:, None]) - 1
        basis = np.polynomial.legendre.legvander(local, orders - 1)
        basis = basis * np.sqrt(2 * np.arange(orders) + 1) * (weights * cells)[..., None]
        parts = np.empty((len(nodes), rows.terms, orders), dtype=complex)
        for start in range(0, len(nodes), 1024):
            own = slice(start, start + 1024)
            parts[own] = rows.at(nodes[own]).swapaxes(0, 1) @ basis[own]
        return np.add.reduceat(parts, np.searchsorted(owners, np.arange(cells)))

    def cell_means(self, rows: Rows, cells: int) -> Array:
        return self.kept((rows, cells), lambda: self.moments(rows, cells, 1)[..., 0])

    def spectrum(self, rows: Rows, base: int, depth: int) -> Array:
        """Of the moments, over the group of ``depth`` digits that a shift moves the cells by."""

        def make() -> Array:
            return transformed(self.moments(rows, base**depth, self.orders), base, depth)

        return self.kept((rows, base, depth), make)


def transformed(values: Array, base: int, depth: int) -> Array:
    """The Fourier transform over the first axis, as the product of ``depth`` cyclic groups."""
    from scipy import fft

    if depth == 1:
        return np.asarray(fft.fft(values, axis=0, workers=thread_count()))
    single = np.array([[1.0, 1], [1, -1]]) if base == 2 else fft.fft(np.eye(base))
    together = max(1, 6 // (base - 1).bit_length())
    result = np.ascontiguousarray(values).view(single.dtype)
    for done in range(0, depth, together):
        matrix = reduce(np.kron, [single] * min(together, depth - done))
        result = matrix @ result.reshape(base**done, len(matrix), -1)
    return result.reshape(len(values), -1).view(complex).reshape(values.shape)


def _negated(base: int, depth: int) -> Array:
    cells = np.arange(base**depth)
    return np.asarray(sum(-(cells // base**k) % base * base**k for k in range(depth)))


class _Entries(np.ndarray[Any, Any]):
    """An array that += and *= leave alone, as they do any other scalar."""

    def __iadd__(self, other: Any) -> Any:  # type: ignore[misc]
        return self + other

    def __isub__(self, other: Any) -> Any:  # type: ignore[misc]
        return self - other

    def __imul__(self, other: Any) -> Any:  # type: ignore[misc]
        return self * other


def _as_scalar(array: Array) -> Scalar:
    return cast(Scalar, array.view(_Entries))


@dataclass(frozen=True)
class _Kernels(Column):
    table: Array
    codes: Array
    shares: Array | None = None
    """Of the next row of the table, for a lag that lies between two."""

    def __len__(self) -> int:
        return len(self.codes)

    def values(self) -> Array:
        return self.part(slice(None))

    def part(self, pairs: slice) -> Array:
        values = self.table.take(self.codes[pairs], axis=0)
        if self.shares is not None:
            following = self.table.take(self.codes[pairs] + 1, axis=0, mode="wrap")
            values += (following - values) * self.shares[pairs, None]
        return np.asarray(values)


class Block(SummingField):
    """A scalar is an array: entry (k, c, l) is for row k of f and row l of g, conjugated if c is 1.

    The tags x and y stand for the rows of ``sides``, of which only the ``chosen`` ones count.
    """

    def __init__(
        self, workshop: Workshop, sides: Sequence[Mapping[int, Rows]], chosen: Sequence[slice]
    ) -> None:
        super().__init__()
        self._workshop = workshop
        self._sides = dict(zip("xy", sides))
        self._chosen = dict(zip("xy", chosen))
        first, second = (each.stop - each.start for each in chosen)
        self.shape = (first, 2, second)

    def scalar(self, number: Exact | fmpq) -> Scalar:
        return _as_scalar(np.full((1, 1, 1), float(number)))

    def _rows(self, tag: sp.Expr) -> Rows:
        if tag == ONE:
            return Rows(ONE)
        rows = self._sides[type(tag).__name__[0]][tagged_axis(tag)]
        return rows._replace(a=rows.a.xreplace({X: arguments(tag)[0]}))

    def _slice(self, tag: sp.Expr) -> slice:
        return slice(None) if tag == ONE else self._chosen[type(tag).__name__[0]]

    def kernel(self, family: Any, index: int, f: sp.Expr, g: sp.Expr) -> Scalar:
        if type(f).__name__.startswith("y") and g == ONE:  # a mean is asked for in the first place
            return self.kernel(family, index, g, f)
        left, right = self._rows(f), self._rows(g)
        whole = self._workshop.kept(
            (family, index, left, right), partial(self._whole, family, index, left, right)
        )
        return _as_scalar(whole[self._slice(f), :, self._slice(g)])

    def _whole(self, family: Family, index: int, left: Rows, right: Rows) -> Array:
        workshop = self._workshop
        if family == SAME or (isinstance(family, Cells) and family.n > MOST_CELLS):
            nodes, weights, _ = mesh(breaks_of(left.a, right.a), 4 * FEWEST_CELLS, _NODES)
            return self._gram(left.at(nodes.ravel()) * weights.ravel(), right.at(nodes.ravel()))
        if isinstance(family, Cells):
            a, b = (workshop.cell_means(rows, int(family.n)).T for rows in (left, right))
            return self._gram(a / int(family.n), b)
        if isinstance(family, Comb) and family.n <= MOST_CELLS:
            n = int(family.n)
            cells = n * -(-FEWEST_CELLS // n)
            moments = (workshop.moments(rows, cells, workshop.orders) for rows in (left, right))
            a, b = (x.reshape(n, -1, *x.shape[1:]).mean(0).swapaxes(0, 1) for x in moments)
            return self._gram(a.reshape(len(a), -1) * (n / cells), b.reshape(len(b), -1))
        total = []
        for rule in family.rules(index, partial(graded_rule, count=_NODES)):
            workshop.charge(rule.u.size * (left.terms + right.terms + 100))
            a, b = left.at(rule.u) @ rule.inner, right.at(rule.v) @ rule.inner
            total.append(self._gram(a * rule.weights, b))
        return np.asarray(sum(total))

    def _gram(self, a: Array, b: Array) -> Array:
        self._workshop.charge(a.size * len(b) / 8)
        return np.stack([a @ b.T, a @ b.T.conj()], axis=1)

    def column(self, family: Any, f: sp.Expr, g: sp.Expr, indices: Array) -> Column:
        """Under a shift, one transform gives the kernel at all lags."""
        if not isinstance(family, Translation | DigitTranslation):
            return super().column(family, f, g, indices)
        lags, base, depth = self._grid(family)
        cells = base**depth
        if cells * np.prod(self.shape) * 16 > _KEPT_BYTES:
            raise TooLarge("the design's grid is too fine for it")
        key = (self._rows(f), self._rows(g), base, depth)
        tables: dict[Hashable, Array] = self.remember("tables", dict)
        if key not in tables:
            if sum(table.nbytes for table in tables.values()) > _KEPT_BYTES:
                tables.clear()
            tables[key] = self._at_all_lags(f, g, base, depth)
            tables[key][0] = self.kernel(SAME, 0, f, g)
        table = tables[key].reshape(cells, -1)
        if cells % lags == 0:
            return _Kernels(table, indices.astype(np.int64) * (cells // lags))
        places, shares = np.divmod(indices.astype(float) * (cells / lags), 1)
        codes = places.astype(np.int64) % cells
        return _Kernels(table, codes, shares if isinstance(family, Translation) else None)

    def _grid(self, family: Translation | DigitTranslation) -> tuple[int, int, int]:
        """The family's lags, and the base and the depth of the grid that the kernel is found on.

        A grid that is too fine gives way to one that grows from level to level.
        """
        coarse = self._workshop.coarse_cells
        if isinstance(family, Translation):
            lags = family.denominator
            return lags, coarse if lags > MOST_CELLS else lags * -(-FEWEST_CELLS // lags), 1
        lags = family.base**family.depth
        least = coarse if lags > MOST_CELLS else max(lags, FEWEST_CELLS)
        return lags, family.base, next(k for k in count(2) if family.base**k >= least)

    def _at_all_lags(self, f: sp.Expr, g: sp.Expr, base: int, depth: int) -> Array:
        cells = base**depth
        a, b = (
            self._workshop.spectrum(self._rows(h), base, depth)[:, self._slice(h)] for h in (f, g)
        )
        self._workshop.charge(cells * a.shape[1] * b.shape[1] * 12)
        both = np.concatenate([b[_negated(base, depth)], b.conj()], axis=1)
        products = (a / cells**2) @ both.swapaxes(1, 2)
        return transformed(products, base, depth).reshape(cells, a.shape[1], 2, b.shape[1])

    def sum_of_products(self, columns: Sequence[Column], counts: Array) -> Scalar:
        size = int(np.prod(self.shape))
        self._workshop.charge(len(counts) * len(columns) * size)
        tables = [self._table(column) for column in columns]
        step = max(1, (1 << 14) // size)

        def part(first: int) -> Array:
            total = np.zeros(size, dtype=complex)
            for start in range(first, min(first + 16 * step, len(counts)), step):
                own = slice(start, start + step)
                product = np.ones((len(counts[own]), size), dtype=complex)
                for table in tables:
                    product *= table.part(own)
                total += (product * counts[own, None]).sum(axis=0)
            return total

        parts = in_threads(partial(part, first) for first in range(0, len(counts), 16 * step))
        return _as_scalar(np.sum(list(parts), axis=0).reshape(self.shape))

    def _table(self, column: Any) -> _Kernels:
        if isinstance(column, _Kernels):
            return column
        rows = [np.broadcast_to(x, self.shape).ravel() for x in column.table.entries[:, 0]]
        return _Kernels(np.array(rows), column.codes)
