"""Designs that are random by nature: independent points, strata and Latin hypercubes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp

from numerics.diagnostics.invariants import Boxes, Invariant
from numerics.samplers import strata as run_strata
from numerics.samplers.sampler import Sampler
from proofs.designs import strata as exact_strata
from proofs.designs.design import Design as Laws
from verify import limits
from verify.designs import arguments as check
from verify.designs.arguments import Count, Size, at_size, call
from verify.designs.design import Design, PointSet
from verify.designs.listed import listing
from verify.designs.registry import constructor
from verify.errors import InputError


@dataclass(frozen=True, repr=False)
class Sized(Design):
    """A family with one design for each size and dimension."""

    size: Count
    dimension: int

    @property
    def n(self) -> Count:
        return self.size

    @property
    def s(self) -> int:
        return self.dimension

    def notation(self) -> str:
        return call(self.name, self.size, self.s)

    def with_size(self, size: int) -> Design:
        return replace(self, size=at_size(self.size, size))

    def thinned(self, divisor: int) -> Design | None:
        return None if self.count % divisor else replace(self, size=self.count // divisor)


@dataclass(frozen=True, repr=False)
class Hypercube(Sized):
    def invariants(self) -> Iterator[Invariant]:
        shapes = tuple(tuple(int(k == j) for k in range(self.s)) for j in range(self.s))
        cause = "strata are drawn with replacement, or a point is lost"
        yield Boxes("strata", self.count, 1, shapes, cause)


@dataclass(frozen=True, repr=False)
class Independent(Sized):
    """Plain Monte Carlo."""

    name = "iid"

    def make_laws(self) -> Laws:
        return exact_strata.Independent(self.size, self.s)

    def make_sampler(self) -> Sampler:
        return run_strata.Independent(self.count, self.s)

    def interlaced_laws(self, factor: int, fixed: Callable[[PointSet], PointSet]) -> Laws:
        return exact_strata.Independent(self.size, self.s // factor)


@dataclass(frozen=True, repr=False)
class LatinHypercube(Hypercube):
    """McKay, Beckman and Conover (1979)."""

    name = "lhs"

    def make_laws(self) -> Laws:
        return exact_strata.LatinHypercube(self.size, self.s)

    def make_sampler(self) -> Sampler:
        return run_strata.LatinHypercube(self.count, self.s)


@dataclass(frozen=True, repr=False)
class CenteredLatinHypercube(Hypercube):
    """Patterson (1954)."""

    name = "centered_lhs"

    def make_laws(self) -> Laws:
        return exact_strata.CenteredLatinHypercube(self.size, self.s)

    def make_sampler(self) -> Sampler:
        return run_strata.CenteredLatinHypercube(self.count, self.s)


@dataclass(frozen=True, repr=False)
class ModifiedLatinHypercube(Hypercube):
    """Ben-Ameur, L'Ecuyer and Lemieux (2004), Example 9."""

    name = "modified_lhs"

    def make_laws(self) -> Laws:
        return exact_strata.ModifiedLatinHypercube(self.size, self.s)

    def make_sampler(self) -> Sampler:
        return run_strata.ModifiedLatinHypercube(self.count, self.s)


@dataclass(frozen=True, repr=False)
class Center(Sized):
    """Padding by the centre (Owen 1998)."""

    name = "center"

    def make_laws(self) -> Laws:
        return exact_strata.Center(self.size, self.s)

    def make_sampler(self) -> Sampler:
        return run_strata.Center(self.count, self.s)

    @property
    def is_fixed(self) -> bool:
        return True

    def as_points(self, user: str) -> PointSet:
        return listing(self, lambda: [(Fraction(1, 2),) * self.s] * self.count)


@dataclass(frozen=True, repr=False)
class Stratified(Sized):
    """``size`` counts the cells along one axis."""

    name = "stratified"

    @property
    def n(self) -> Count:
        return self.size**self.s

    def make_laws(self) -> Laws:
        return exact_strata.Stratified(self.size, self.s)

    def make_sampler(self) -> Sampler:
        return run_strata.Stratified(int(self.size), self.s)

    def thinned(self, divisor: int) -> Design | None:
        side, whole = sp.integer_nthroot(self.count // divisor, self.s)
        return replace(self, size=int(side)) if whole and self.count % divisor == 0 else None

    def invariants(self) -> Iterator[Invariant]:
        cause = "cells are drawn with replacement, or a point is lost"
        yield Boxes("strata", int(self.size), 1, ((1,) * self.s,), cause)


@constructor
def iid(n: Size, s: int) -> Design:
    """n independent uniform points: plain Monte Carlo.

    Parameters
    ----------
    n : int or str
        The number of points, or a letter such as "n".
    s : int
        The dimension.

    Returns
    -------
    Design
        A random design, each of whose points is uniform.

    Raises
    ------
    InputError
        If n is not from 1 to 2^32, or s not from 1 to 21,201.

    Examples
    --------
    >>> import verify
    >>> verify.reference("variance", verify.iid("n", 1), "x1").value.exact
    1/(12*n)
    """
    return Independent(check.size("n", n), check.dimension(s))


@constructor
def lhs(n: Size, s: int) -> Design:
    """A Latin hypercube: in each coordinate, one uniform point in each of n cells.

    Parameters
    ----------
    n : int or str
        The number of points, or a letter such as "n".
    s : int
        The dimension.

    Returns
    -------
    Design
        A random design, each of whose points is uniform.

    Raises
    ------
    InputError
        If n is not from 1 to 2^32, or s not from 1 to 21,201.

    References
    ----------
    McKay, Beckman and Conover (1979).

    Examples
    --------
    >>> import verify
    >>> verify.reference("variance", verify.lhs("n", 1), "x1").value.exact
    1/(12*n**3)
    """
    return LatinHypercube(check.size("n", n), check.dimension(s))


@constructor
def centered_lhs(n: Size, s: int) -> Design:
    """A Latin hypercube on the midpoints of the cells.

    Parameters
    ----------
    n : int or str
        The number of points, or a letter such as "n".
    s : int
        The dimension.

    Returns
    -------
    Design
        A design whose points are not uniform, so that its estimate is biased.

    Raises
    ------
    InputError
        If n is not from 1 to 2^32, or s not from 1 to 21,201.

    References
    ----------
    Patterson (1954).

    Examples
    --------
    >>> import verify
    >>> verify.reference("mean", verify.centered_lhs(2, 1), "x1^2").value.exact
    5/16
    """
    return CenteredLatinHypercube(check.size("n", n), check.dimension(s))


@constructor
def modified_lhs(n: Size, s: int) -> Design:
    """A Latin hypercube on the left ends of the cells, with one uniform shift for all points.

    Parameters
    ----------
    n : int or str
        The number of points, or a letter such as "n".
    s : int
        The dimension.

    Returns
    -------
    Design
        A random design, each of whose points is uniform.

    Raises
    ------
    InputError
        If n is not from 1 to 2^32, or s not from 1 to 21,201.

    References
    ----------
    Ben-Ameur, L'Ecuyer and Lemieux (2004), Example 9.

    Examples
    --------
    >>> import verify
    >>> verify.reference("variance", verify.modified_lhs("n", 1), "x1").value.exact
    1/(12*n**2)
    """
    return ModifiedLatinHypercube(check.size("n", n), check.dimension(s))


@constructor
def center(n: Size, s: int) -> Design:
    """n points with every coordinate 1/2, as padding in ``join``.

    Parameters
    ----------
    n : int or str
        The number of points, or a letter such as "n".
    s : int
        The dimension.

    Returns
    -------
    Design
        A design whose points are not uniform, so that its estimate is biased.

    Raises
    ------
    InputError
        If n is not from 1 to 2^32, or s not from 1 to 21,201.

    References
    ----------
    Owen (1998), section 4.2.

    Examples
    --------
    >>> import verify
    >>> verify.reference("mean", verify.center(2, 1), "x1^2").value.exact
    1/4
    """
    return Center(check.size("n", n), check.dimension(s))


@constructor
def stratified(k: Size, s: int) -> Design:
    """One uniform point in each of k^s equal cubes, listed in random order.

    Parameters
    ----------
    k : int or str
        The cells along one axis, or a letter.
    s : int
        The dimension.

    Returns
    -------
    Design
        A random design, each of whose points is uniform.

    Raises
    ------
    InputError
        If there would be more than 2^32 points.

    References
    ----------
    Haber (1966).

    Examples
    --------
    >>> import verify
    >>> verify.stratified(4, 2).n
    16
    """
    side = check.size("k", k)
    s = check.dimension(s)
    if isinstance(side, int) and side**s > limits.POINTS:
        raise InputError(
            f"stratified({side}, {s}) has {side}^{s} points, and the limit is 2^32; k counts the "
            "cells along one axis"
        )
    return Stratified(side, s)
