"""E[f(u) g(v)] for piecewise polynomials, where each of the two coordinates has its pair law."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpq_mpoly

from proofs.arithmetic.balls import to_fmpq
from proofs.pair_laws.digits import DigitFamily
from proofs.polygons.cones import Cones
from proofs.polygons.pieces import ZERO, NotPolygonal, Piece, Point, pulled_back, value_at, zoomed
from proofs.polygons.steps import Place

_LARGEST_SPACE = 96
_NONE = fmpq(0)


def constant_of(polynomial: fmpq_mpoly) -> fmpq:
    return value_at(polynomial, (_NONE, _NONE))


def cell_masses_product(f: Cones, g: Cones, x_step: Place, y_step: Place) -> fmpq_mpoly:
    """The mean over cells of the product of the integrals of f and of g over a cell.

    Along an axis with the step 0 nothing is integrated first: there u and v are equal.
    """
    if x_step == y_step == 1:
        return f.total(_NONE, _NONE) * g.total(_NONE, _NONE)
    if x_step < y_step:
        flipped = f.transposed()
        return cell_masses_product(flipped, flipped if g is f else g.transposed(), y_step, x_step)

    def masses(h: Cones) -> Cones:
        if y_step != 0:
            h = h.window(y_step)
        return h if x_step == 0 else h.transposed().window(x_step).transposed()

    left = masses(f)
    return (left * (left if g is f else masses(g))).total(x_step, y_step)


class Correlation:
    """The integral of f(u) g(u + d modulo 1), which is a continuous piecewise polynomial in d."""

    def __init__(self, f: Sequence[Piece], g: Sequence[Piece]) -> None:
        mirrored = pulled_back(f, (_NONE, _NONE), (fmpq(-1), fmpq(-1)))
        plain = Cones.of(mirrored).convolved(Cones.of(g))
        wraps = product((fmpq(0), fmpq(1)), repeat=2)
        wrapped = Cones(term for wrap in wraps for term in plain.moved_terms(*wrap))
        self._terms = wrapped.terms
        self._lefts = sorted({cone.left for cone, _ in self._terms})
        self._intercepts = {
            slope: sorted({c.height(_NONE) for c, _ in self._terms if c.slope == slope})
            for slope in {cone.slope for cone, _ in self._terms}
        }
        self._polynomials: dict[tuple[int, ...], fmpq_mpoly] = {}

    def __call__(self, d: Point) -> fmpq:
        strips = (bisect_right(each, d[1] - m * d[0]) for m, each in self._intercepts.items())
        region = (bisect_right(self._lefts, d[0]), *strips)
        if region not in self._polynomials:
            own = (p for c, p in self._terms if c.left <= d[0] and c.height(d[0]) <= d[1])
            self._polynomials[region] = sum(own, ZERO)
        return value_at(self._polynomials[region], d)


class _Level(NamedTuple):
    zooms: dict[tuple[int, int], fmpq_mat]
    """For each pair of digits, the map from the basis of this level to that of the next."""
    basis: list[list[Piece]]
    """Of the next level."""


def _next_level(basis: Sequence[Sequence[Piece]], bases: tuple[int, int]) -> _Level:
    digits = list(product(range(bases[0]), range(bases[1])))
    widths = fmpq(1, bases[0]), fmpq(1, bases[1])
    images = [zoomed(f, (a * widths[0], b * widths[1]), widths) for a, b in digits for f in basis]
    # A function has one form as a sum of cones, so those are coordinates.
    vectors = [
        {(cone, tuple(powers)): c for cone, p in Cones.of(image).terms for powers, c in p.terms()}
        for image in images
    ]
    keys = dict.fromkeys(key for vector in vectors for key in vector)
    matrix = [[vector.get(key, _NONE) for vector in vectors] for key in keys]
    reduced, rank = fmpq_mat(matrix or [[_NONE] * len(vectors)]).rref()
    if rank > _LARGEST_SPACE:
        raise NotPolygonal("its edges cut the digits' cells in too many ways")
    rows = reduced.tolist()[: max(rank, 1)]
    pivots = [next((k for k, c in enumerate(row) if c), 0) for row in rows]
    size = len(basis)
    zooms = {
        pair: fmpq_mat([row[k * size : (k + 1) * size] for row in rows])
        for k, pair in enumerate(digits)
    }
    return _Level(zooms, [images[k] for k in pivots])


Symbols = tuple[tuple[int, int], ...]
"""For some levels, the symbol of each coordinate."""


class DigitRecursion:
    """The recursion of ``pair_laws.digits``, on the digits of both coordinates at once."""

    def __init__(
        self, f: Sequence[Piece], g: Sequence[Piece], families: Sequence[DigitFamily]
    ) -> None:
        self.families = families
        self.depth = max(family.depth for family in families)
        self._f, f_basis = self._levels(f)
        self._g, g_basis = (self._f, f_basis) if g is f else self._levels(g)
        left, right = ([Cones.of(h) for h in basis] for basis in (f_basis, g_basis))
        gram = [[constant_of((a * b).total(_NONE, _NONE)) for b in right] for a in left]
        self._tensors: dict[Symbols, fmpq_mat] = {(): fmpq_mat([[1]])}
        self._forms: dict[Symbols, fmpq_mat] = {(): fmpq_mat(gram)}
        self._steps: dict[tuple[int, tuple[int, int]], list[tuple[fmpq_mat, ...]]] = {}
        self.size = len(left) * len(right)

    def _levels(self, h: Sequence[Piece]) -> tuple[list[_Level], list[list[Piece]]]:
        levels = []
        basis = [list(h)]
        for _ in range(self.depth):
            levels.append(_next_level(basis, (self.families[0].base, self.families[1].base)))
            basis = levels[-1].basis
        return levels, basis

    def _step(self, level: int, symbols: tuple[int, int]) -> list[tuple[fmpq_mat, ...]]:
        """For each cell of u: the zoom of f, the mean zoom of g, and their transposes."""
        if (level, symbols) not in self._steps:
            b, c = (family.base for family in self.families)
            moves = list(product(*(x.differences(k) for x, k in zip(self.families, symbols))))
            steps: list[tuple[fmpq_mat, ...]] = []
            for (i, j), f_zoom in self._f[level].zooms.items():
                first, *rest = (self._g[level].zooms[(i + d) % b, (j + e) % c] for d, e in moves)
                g_zoom = sum(rest, first) * fmpq(1, b * c * len(moves))
                steps.append((f_zoom, g_zoom, f_zoom.transpose(), g_zoom.transpose()))
            self._steps[level, symbols] = steps
        return self._steps[level, symbols]

    def _tensor(self, word: Symbols) -> fmpq_mat:
        if word not in self._tensors:
            state = self._tensor(word[:-1])
            first, *rest = (f * state * g for f, _, _, g in self._step(len(word) - 1, word[-1]))
            self._tensors[word] = sum(rest, first)
        return self._tensors[word]

    def _form(self, word: Symbols) -> fmpq_mat:
        if word not in self._forms:
            state = self._form(word[1:])
            steps = self._step(self.depth - len(word), word[0])
            first, *rest = (f * state * g for _, g, f, _ in steps)
            self._forms[word] = sum(rest, first)
        return self._forms[word]

    def __call__(self, indices: Sequence[int]) -> fmpq:
        word = tuple(zip(*map(self._symbols, self.families, indices)))
        lead = (self.depth + 1) // 2
        tensor, form = self._tensor(word[:lead]), self._form(word[lead:])
        return sum((a * b for a, b in zip(tensor.entries(), form.entries())), fmpq(0))

    def _symbols(self, family: DigitFamily, index: int) -> Iterator[int]:
        """Past its depth, a family makes the digits equal."""
        for level in range(self.depth):
            place = family.depth - 1 - level
            yield index // family.symbols**place % family.symbols if place >= 0 else 0


def as_point(pair: Sequence[Fraction]) -> Point:
    return to_fmpq(pair[0]), to_fmpq(pair[1])
