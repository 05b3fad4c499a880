"""Designs made of images of another's points: antithetic pairs, the fold, and shifted copies."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from numerics.diagnostics.invariants import Invariant, MirrorImages
from numerics.samplers import combinations as run_images
from numerics.samplers.sampler import Sampler
from proofs.designs import images as exact_images
from proofs.designs.design import Design as Laws
from verify.designs import arguments as check
from verify.designs.arguments import Count
from verify.designs.combination import Combination
from verify.designs.design import Design, DesignLike, PointSet, Row, design_argument
from verify.designs.registry import constructor
from verify.errors import InputError


@dataclass(frozen=True, repr=False)
class Antithetic(Combination):
    """Hammersley and Morton (1956)."""

    name = "antithetic"

    @property
    def n(self) -> Count:
        return 2 * self.inner[0].n

    @property
    def core(self) -> Design:
        return self.inner[0].core

    def make_laws(self) -> Laws:
        return exact_images.Antithetic(self.inner[0].laws)

    def make_sampler(self) -> Sampler:
        return run_images.Antithetic(self.inner[0].sampler)

    def combined_rows(self, rows: list[list[Row]]) -> list[Row]:
        return rows[0] + [tuple(1 - x for x in row) for row in rows[0]]

    def invariants(self) -> Iterator[Invariant]:
        yield MirrorImages(self.s)


@dataclass(frozen=True, repr=False)
class Baker(Combination):
    """Hickernell (2002)."""

    name = "baker"

    @property
    def n(self) -> Count:
        return self.inner[0].n

    @property
    def core(self) -> Design:
        return self.inner[0].core

    def make_laws(self) -> Laws:
        return exact_images.Baker(self.inner[0].laws)

    def make_sampler(self) -> Sampler:
        return run_images.Baker(self.inner[0].sampler)

    def combined_rows(self, rows: list[list[Row]]) -> list[Row]:
        return [tuple(1 - abs(2 * x - 1) for x in row) for row in rows[0]]


@dataclass(frozen=True, repr=False)
class Copies(Combination):
    """Ben-Ameur, L'Ecuyer and Lemieux (2004), Example 9. Its own points are never randomized."""

    name = "copies"

    points: PointSet

    @property
    def n(self) -> Count:
        return self.points.count * self.inner[0].n

    @property
    def parts(self) -> tuple[Design, ...]:
        return (self.points, *self.inner)

    def make_laws(self) -> Laws:
        return exact_images.copies(self.points.exact_points, self.inner[0].laws)

    def make_sampler(self) -> Sampler:
        return run_images.Copies(self.points.run_points, self.inner[0].sampler)

    def combined_rows(self, rows: list[list[Row]]) -> list[Row]:
        pairs = product(self.points.rows(), rows[0])
        return [tuple((x + y) % 1 for x, y in zip(p, q)) for p, q in pairs]


@constructor
def antithetic(design: DesignLike) -> Design:
    """The n points u, followed by the n points 1 - u.

    Parameters
    ----------
    design : Design, text or array
        Any design.

    Returns
    -------
    Design
        It has 2n points, and is fixed if the design is.

    Raises
    ------
    InputError
        If there would be more than 2^32 points.

    References
    ----------
    Hammersley and Morton (1956).

    Examples
    --------
    >>> import verify
    >>> verify.reference("variance", verify.antithetic("iid(1, 1)"), "x1^2").value.exact
    1/180
    """
    mirrored = Antithetic((design_argument(design),))
    check.point_count(mirrored.n)
    return mirrored


@constructor
def baker(design: DesignLike) -> Design:
    """Each coordinate folded by the baker's transformation, u -> 1 - |2u - 1|.

    Parameters
    ----------
    design : Design, text or array
        Any design.

    Returns
    -------
    Design
        It is fixed if the design is.

    Raises
    ------
    InputError
        If the argument is no design.

    References
    ----------
    Hickernell (2002).

    Examples
    --------
    >>> import verify
    >>> verify.baker("lattice(4, [1])").sample()[0, :, 0].tolist()
    [0.0, 0.5, 1.0, 0.5]
    """
    return Baker((design_argument(design),))


@constructor
def copies(points: DesignLike, design: DesignLike) -> Design:
    """A fixed set shifted modulo 1 by each point of a design; the design's index runs fastest.

    Parameters
    ----------
    points : Design, text or array
        A fixed set.
    design : Design, text or array
        The shifts, of the same dimension.

    Returns
    -------
    Design
        Its size is the product of the two sizes.

    Raises
    ------
    InputError
        If the points are random, or the dimensions differ.

    References
    ----------
    Ben-Ameur, L'Ecuyer and Lemieux (2004), Example 9.

    Examples
    --------
    >>> import verify
    >>> verify.copies("lattice(3, [1, 2])", "iid(5, 2)").n
    15
    """
    fixed = design_argument(points).as_points("copies").modulo_one()
    inner = design_argument(design)
    if fixed.s != inner.s:
        raise InputError(
            f"copies needs one dimension, but the points have {fixed.s} and the design has "
            f"{inner.s}"
        )
    # Copies of a shifted set are one shifted set, which has to be listed.
    if fixed.require_size("copies") > 1 and inner.given_points:
        inner.require_size("copies")
    check.point_count(fixed.count * inner.n)
    return Copies((inner,), fixed)
