"""Whether two designs have the same laws, whatever the order of their points; and a bias.

A difference is only ever reported with functions whose exact means show it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, islice, pairwise, product
from typing import NamedTuple

import sympy as sp

from proofs.arithmetic.balls import to_rational
from proofs.arithmetic.fields import Rationals, as_fmpq, exact
from proofs.designs.design import Design
from proofs.designs.mixtures import Law, mixture_of
from proofs.designs.strata import Independent
from proofs.errors import OutOfField, TiedCoordinates, TooLarge, Undecided
from proofs.functions.branches import X, branches
from proofs.functions.separation import Product
from proofs.pair_laws.corners import Corner, Corners, Term, corners, first_difference
from proofs.pair_laws.patches import APART, MOST_PATCHES, TIED, Patch, Segment

_MOST_DIMENSIONS = 10
"""A law in s dimensions may be written with 2^s terms."""
_MOST_TRIALS = 200


class Difference(NamedTuple):
    """The mean of f(u_i) g(u_j) under two designs: over all i = j, or over all i and j."""

    f: Product
    g: Product
    first: Fraction
    second: Fraction


def bias_of(design: Design) -> Difference | None:
    """A function whose mean under the design is not its integral; None if there is no such one.

    Raises ``Undecided`` if neither could be shown.
    """
    if design.uniform_on_average:
        return None
    return difference(design, Independent(1, design.s), of_pairs=False)


def difference(first: Design, second: Design, *, of_pairs: bool) -> Difference | None:
    """Between the mean laws of single points, or of pairs. None is a proof that they are equal."""
    field = Rationals()

    def shown_by(trials: Iterable[tuple[Product, Product]]) -> Difference | None:
        for f, g in trials:
            a, b = (
                (design.pair_mean if of_pairs else design.diagonal_mean)(field, f, g)
                for design in (first, second)
            )
            if a != b:
                return Difference(f, g, exact(as_fmpq(a)), exact(as_fmpq(b)))
        return None

    try:
        # A low power is the plainest witness, and costs little in any dimension.
        if found := shown_by(_powers(first.s, 2, of_pairs)):
            return found
        with suppress(TiedCoordinates):
            terms = [*_terms(first, of_pairs, 1), *_terms(second, of_pairs, -1)]
            if (places := first_difference(terms)) is None:
                return None
            if found := shown_by(_boxes(places, terms, of_pairs)):
                return found
        if found := shown_by(_powers(first.s, 8, of_pairs)):
            return found
    except TooLarge as limit:
        raise Undecided(str(limit)) from None
    except OutOfField:
        raise Undecided("the laws of a design are not rational") from None
    raise Undecided("the laws are written differently, but no function tried tells them apart")


def _powers(s: int, highest: int, of_pairs: bool) -> Iterator[tuple[Product, Product]]:
    powers = [X**k for k in range(1, highest + 1)]
    single: list[Product] = [{j: power} for power in powers for j in range(s)]
    planes = list(islice(combinations(range(s), 2), _MOST_TRIALS // 8))
    double: list[Product] = [{j: a, k: b} for a, b in product(powers, powers) for j, k in planes]
    for f in (*single, *double[:_MOST_TRIALS]):
        yield f, f if of_pairs else {}
    if of_pairs:
        yield from islice(combinations(single, 2), _MOST_TRIALS // 8)


def _boxes(
    places: Sequence[Corner], terms: Sequence[Term], of_pairs: bool
) -> Iterator[tuple[Product, Product]]:
    """Boxes from the first corner that differs, which are too small to reach a second one."""
    laws = {law for _, own in terms for law in own}
    edges = sorted({x for law in laws for corner, _ in law for x in corner[:2]} | {0, 1})
    gap = Fraction(min(right - left for left, right in pairwise(edges)))
    none = Fraction(0)

    def side(x: Fraction, below: Fraction, above: Fraction) -> sp.Expr:
        left, right = to_rational(x - below), to_rational(x + above)
        return sp.Heaviside(X - left, 1) * sp.Heaviside(right - X, 0)

    # A ray may leave its corner downwards, and two kinds of corner may cancel at one size of box.
    for below, above in ((none, gap), (none, gap / 2), (gap / 3, gap / 2), (gap / 5, gap / 7)):
        f = {j: side(corner.u, none, above) for j, corner in enumerate(places)}
        g = {j: side(corner.v, below, above) for j, corner in enumerate(places)}
        yield f, g if of_pairs else {}


def _terms(design: Design, of_pairs: bool, sign: int) -> Iterator[Term]:
    if design.s > _MOST_DIMENSIONS:
        raise TooLarge(f"laws are compared in up to {_MOST_DIMENSIONS} dimensions")
    mixture = mixture_of(design, range(design.s), diagonal=not of_pairs)
    written: dict[Law, Corners] = {}
    room = 4 * MOST_PATCHES
    for law in dict.fromkeys(law for _, laws in mixture for law in laws):
        patches = list(islice(law.family.patches(law.number), room + 1))
        if (room := room - len(patches)) < 0:
            raise TooLarge("the laws have too many parts to be written out")
        written[law] = corners(_mapped(patches, law.of_u, law.of_v))
    for weight, laws in mixture:
        yield sign * exact(as_fmpq(weight)), [written[law] for law in laws]


Stretch = tuple[Fraction, Fraction, Callable[[Segment], Segment]]
"""From where to where along a segment a map is affine, and that map."""


def _mapped(
    patches: Sequence[tuple[Fraction, Patch]], of_u: sp.Expr, of_v: sp.Expr
) -> Iterator[tuple[Fraction, Patch]]:
    """The patches under a piecewise affine map of each point, such as a fold."""
    if of_u == of_v == X:
        yield from patches
        return
    for probability, (u, v, cells) in patches:
        if u.points or v.points or cells > APART:
            raise TooLarge("a fine grid is not followed through a fold or a mirror")
        for (a, b, to_u), (c, d, to_v) in product(_stretches(u, of_u), _stretches(v, of_v)):
            if cells == APART:
                patch = Patch(to_u(u.part(a, b)), to_v(v.part(c, d)), APART)
                yield probability * (b - a) * (d - c), patch
            elif (start := max(a, c)) < (end := min(b, d)):
                patch = Patch(to_u(u.part(start, end)), to_v(v.part(start, end)), TIED)
                yield probability * (end - start), patch


def _stretches(segment: Segment, image: sp.Expr) -> Iterator[Stretch]:
    def through(expr: sp.Expr) -> Callable[[Segment], Segment]:
        def at(x: Fraction) -> Fraction:
            return Fraction(str(expr.subs(X, to_rational(x))))

        return lambda part: Segment(at(part.first), at(part.last))

    if not segment.length:
        yield Fraction(0), Fraction(1), through(image)
        return
    for left, right, expr in branches(image):
        ends = sorted((exact(x) - segment.first) / segment.length for x in (left, right))
        if (start := max(ends[0], Fraction(0))) < (end := min(ends[1], Fraction(1))):
            yield start, end, through(expr)
