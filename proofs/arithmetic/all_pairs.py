"""Enclosures of a sum over all pairs of points that have no structure, good to some 22 digits.

Import this module late: Numba is slow to load.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import ceil, comb, lcm, prod
from typing import NamedTuple

import numpy as np

from proofs.arithmetic import double_words
from proofs.arithmetic.columns import Array, objects
from proofs.arithmetic.double_words import SWEEP_BITS, UNIT, in_units, of_ratios
from proofs.arithmetic.threads import in_threads
from proofs.errors import TooLarge
from proofs.progress import report

BUDGET = 1 << 41
"""Steps of Horner's rule, of which a core takes some three billion a second."""

_STEPS_OF_A_FEATURE = 300
_STRIP = 128
_FEWEST_SWEPT = 1 << 14
"""A sweep loses some digits, so it is kept for sets that need it."""

_BLOCK = 1 << 12
"""Up to this many points, trying each pair is quicker than a sweep."""


class Enclosure(NamedTuple):
    midpoint: Fraction
    radius: Fraction


@dataclass(frozen=True)
class GapKernel:
    """One coordinate's kernel own(x) + own(y) + p(2 d - 1), where d is the gap from x to y.

    It is continuous, and at most 1 in size. The coefficients of each piece add up to at most
    ``double_words.LARGEST`` in size.
    """

    numerators: Array
    denominator: int
    pieces: Sequence[tuple[Fraction, Sequence[Fraction]]]
    """The value of 2 d - 1 from which each holds, and its coefficients."""
    own: tuple[Array, int] | None = None
    """Its numerators at the points, and their denominator. It is at most 1/2 in size."""

    @property
    def powers(self) -> int:
        return max(len(coefficients) for _, coefficients in self.pieces)


def _words(numbers: Sequence[Fraction]) -> Array:
    """With the axes (number, word)."""
    denominator = lcm(*(x.denominator for x in numbers))
    return of_ratios(objects([int(x * denominator) for x in numbers]), denominator).T.copy()


def _total(jobs: Sequence[tuple[int, Callable[[], int]]]) -> int:
    """Each job comes with its cost."""
    whole = sum(cost for cost, _ in jobs)
    done = total = 0
    for (cost, _), found in zip(jobs, in_threads(job for _, job in jobs)):
        total += found
        done += cost
        report(done * 1000 // max(whole, 1), 1000)
    return total


def _strips(loop: Callable[[int, int], Array], n: int) -> list[tuple[int, Callable[[], int]]]:
    def job(first: int) -> int:
        return in_units(loop(first, min(n, first + _STRIP)))

    return [(_STRIP * (n - first), partial(job, first)) for first in range(0, n, _STRIP)]


def _within_budget(steps: int, n: int, budget: int) -> None:
    if steps > budget:
        raise TooLarge(f"it needs all pairs of {n} points, which would take too long")


def shared_digit_sum(words: Array, tables: Sequence[Sequence[Fraction]]) -> Enclosure:
    """The sum over i < k; ``tables[j][q]``, at most 1 in size, is for q shared leading bits."""
    s, n = words.shape
    _within_budget(2 * n * n * s, n, BUDGET)
    converted = np.array([_words(table).T for table in tables])
    total = _total(_strips(partial(double_words.sum_over_shared_digits, words, converted), n))
    return Enclosure(Fraction(total, 1 << UNIT), Fraction(comb(n, 2) * 3 * (s + 1), 1 << UNIT))


def gap_sum(kernels: Sequence[GapKernel], *, cyclic: bool, budget: int = BUDGET) -> Enclosure:
    """The sum over i < k of the kernels' product. A cyclic gap is x_k - x_i modulo 1."""
    n = len(kernels[0].numerators)
    powers = max(kernel.powers for kernel in kernels)
    steps = sum(len(kernel.pieces) * powers + 2 for kernel in kernels)
    can_sweep = not cyclic and len(kernels) <= 3 and _FEWEST_SWEPT <= n <= 1 << SWEEP_BITS
    if can_sweep and all(len(kernel.pieces) == 1 for kernel in kernels):
        levels = max(1, (n // _BLOCK).bit_length()) if len(kernels) == 3 else 1
        features = prod(max(2, kernel.powers) for kernel in kernels)
        if (by_sweeps := n * levels * (13 + features) * _STEPS_OF_A_FEATURE) < comb(n, 2) * steps:
            _within_budget(by_sweeps, n, budget)
            return _Sweeps(kernels).total()
    _within_budget(comb(n, 2) * steps, n, budget)
    total = _total(_strips(partial(_by_pairs, _arrays(kernels), cyclic), n))
    return Enclosure(Fraction(total, 1 << UNIT), comb(n, 2) * _error_of_a_pair(kernels))


def _by_pairs(arrays: tuple[Array, ...], cyclic: bool, first: int, last: int) -> Array:
    x, own, polynomials, breaks = arrays
    _, pieces, powers, _ = polynomials.shape
    if pieces == 1 and powers in (2, 3) and not cyclic:
        return double_words.sum_over_quadratics(x, own, polynomials, first, last)
    return double_words.sum_over_gaps(x, own, polynomials, breaks, cyclic, first, last)


def _error_of_a_pair(kernels: Sequence[GapKernel]) -> Fraction:
    powers = max(kernel.powers for kernel in kernels)
    return Fraction(len(kernels) * (2 * powers + 3) + 1, 1 << UNIT)


def _arrays(kernels: Sequence[GapKernel]) -> tuple[Array, Array, Array, Array]:
    """The arguments of ``sum_over_gaps``."""
    x = np.array([of_ratios(kernel.numerators, kernel.denominator) for kernel in kernels])
    own = np.zeros_like(x)
    pieces = max(len(kernel.pieces) for kernel in kernels)
    polynomials = np.zeros((len(kernels), pieces, max(k.powers for k in kernels), 2))
    breaks = np.full((len(kernels), pieces, 2), 2.0)
    for j, kernel in enumerate(kernels):
        if kernel.own:
            own[j] = of_ratios(*kernel.own)
        breaks[j, : len(kernel.pieces)] = _words([start for start, _ in kernel.pieces])
        for piece, (_, coefficients) in enumerate(kernel.pieces):
            polynomials[j, piece, : len(coefficients)] = _words(coefficients)
    return x, own, polynomials, breaks


class _Features(NamedTuple):
    """For x <= y, a kernel is 2^bits times the inner product of lower at x and upper at y."""

    lower: Array
    upper: Array
    """With the axes (point, feature, word)."""
    bits: int
    ranks: Array


def _features(kernel: GapKernel) -> _Features:
    """With u = 2 x - 1 and v = 2 y - 1, the polynomial p(v - u - 1) is expanded in powers of u."""
    ((_, given),) = kernel.pieces
    p = [*given, Fraction(0), Fraction(0)][: max(2, len(given))]
    degree = len(p) - 1
    in_v = [
        [
            sum(
                p[k] * comb(k, r) * comb(k - r, m) * (-1) ** (k - m)
                for k in range(r + m, degree + 1)
            )
            + Fraction(0)
            for m in range(degree + 1)
        ]
        for r in range(degree + 1)
    ]
    # The highest power of u has a constant beside it, and so has own(x): they make one feature.
    lower = [[Fraction(m == r) for m in range(degree + 1)] for r in range(degree + 1)]
    lower[-1], in_v[-1] = [c * in_v[-1][0] for c in lower[-1]], lower[0]
    t = 2 * of_ratios(kernel.numerators, kernel.denominator) - [[1], [0]]
    sides = []
    bits = 0
    for polynomials, with_own in ((lower, -1), (in_v, 0)):
        sizes = [sum(map(abs, each)) for each in polynomials]
        sizes[with_own] += Fraction(bool(kernel.own), 2)
        side_bits = (ceil(max(sizes)) - 1).bit_length()
        scaled = ([c / 2**side_bits for c in each] for each in polynomials)
        values = np.array([double_words.polynomial_at(_words(each), t) for each in scaled])
        if kernel.own:
            values[with_own] += of_ratios(kernel.own[0], kernel.own[1] << side_bits)
        sides.append(np.ascontiguousarray(values.transpose(2, 0, 1)))
        bits += side_bits
    ranks = np.argsort(np.argsort(kernel.numerators, kind="stable"))
    return _Features(sides[0], sides[1], bits, ranks)


class _Sweeps:
    """The method of Heinrich (1996), for up to three coordinates.

    Where the order of two points is known, a kernel is an inner product. Halving settles the order
    in the third coordinate, a sweep that in the first, and a tree that in the second.
    """

    def __init__(self, kernels: Sequence[GapKernel]) -> None:
        self.kernels = kernels
        self.n = len(kernels[0].numerators)
        one = np.broadcast_to(np.array([[1.0, 0.0]]), (self.n, 1, 2))
        constant = _Features(one, one, 0, np.arange(self.n))
        self.features = [*map(_features, kernels), constant, constant][:3]
        self.bits = sum(each.bits for each in self.features) + SWEEP_BITS

    def total(self) -> Enclosure:
        order = np.argsort(self.features[2].ranks)
        if len(self.kernels) < 3:
            everyone = np.ones(self.n, dtype=bool)
            jobs = list(self._sweeps(order, everyone, everyone))
        else:
            jobs = list(self._halves(order, _arrays(self.kernels)))
        size = prod(each.lower.shape[1] for each in self.features)
        pairs = comb(self.n, 2)
        # A feature, a tensor and a product of tensors are each off by a few steps.
        in_features = Fraction(
            pairs * size * (12 * max(k.powers for k in self.kernels) + 16), 1 << SWEEP_BITS
        )
        in_queries = 4 * size * self.n * max(1, (self.n // _BLOCK).bit_length())
        radius = (in_features + in_queries) * Fraction(1 << self.bits, 1 << UNIT)
        radius += pairs * _error_of_a_pair(self.kernels)
        return Enclosure(Fraction(_total(jobs), 1 << UNIT), radius)

    def _halves(
        self, points: Array, arrays: tuple[Array, ...]
    ) -> Iterator[tuple[int, Callable[[], int]]]:
        """Jobs for some points, which are in the order of their third coordinate."""
        if len(points) <= _BLOCK:
            yield len(points), partial(self._directly, points, arrays)
            return
        half = len(points) // 2
        is_lower = np.arange(len(points)) < half
        yield from self._sweeps(points, is_lower, ~is_lower)
        yield from self._halves(points[:half], arrays)
        yield from self._halves(points[half:], arrays)

    def _directly(self, points: Array, arrays: tuple[Array, ...]) -> int:
        x, own, polynomials, breaks = arrays
        x, own = (np.ascontiguousarray(each[..., points]) for each in (x, own))
        return in_units(_by_pairs((x, own, polynomials, breaks), False, 0, len(points)))

    def _sweeps(
        self, points: Array, lower: Array, upper: Array
    ) -> Iterator[tuple[int, Callable[[], int]]]:
        """Jobs for the pairs of a point that is lower in the third coordinate with an upper one."""
        ways = [(lower, upper)] if lower is upper else [(lower, upper), (upper, lower)]
        for inserts, queries in ways:
            for rising in (True, False):
                yield len(points), partial(self._sweep, points, lower, inserts, queries, rising)

    def _sweep(
        self, points: Array, lower: Array, inserts: Array, queries: Array, rising: bool
    ) -> int:
        first, second, third = self.features
        order = np.argsort(first.ranks[points])
        points, lower, inserts, queries = (
            points[order],
            lower[order],
            inserts[order],
            queries[order],
        )
        keys = second.ranks[points] * (1 if rising else -1)
        ranks = np.searchsorted(np.sort(keys[inserts]), keys)
        outer = np.where(lower[:, None, None], third.lower[points], third.upper[points])
        inserted, queried = (second.lower, second.upper) if rising else (second.upper, second.lower)
        earlier, later = first.lower[points], first.upper[points]
        total = double_words.sweep(
            outer, earlier, later, inserted[points], queried[points], ranks, inserts, queries
        )
        return in_units(total) << self.bits
