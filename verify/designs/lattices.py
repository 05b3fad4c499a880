"""Integration lattices (Sloan and Joe 1994)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm, prod

import sympy as sp

from numerics.point_sets import point_set as numerics_sets
from proofs.designs.design import Design as Laws
from proofs.designs.shift import ShiftedLatticeOfAnySize
from proofs.point_sets import point_set as proofs_sets
from proofs.point_sets.groups import lattice_spanned_by
from verify import limits
from verify.designs import arguments as check
from verify.designs.arguments import Size, call
from verify.designs.design import Design, PointSet, Row
from verify.designs.registry import constructor
from verify.integrands.constants import read_rational


@dataclass(frozen=True, repr=False)
class Lattice(PointSet):
    """All sums of multiples of the generators modulo 1, each up to its order."""

    name = "lattice"

    generators: tuple[Row, ...]
    orders: tuple[int, ...]

    @staticmethod
    def of_rank_one(n: int, vector: Sequence[int]) -> "Lattice":
        generator = tuple(Fraction(z % n, n) for z in vector)
        return Lattice((generator,), (n,), spelling=call("lattice", n, vector))

    @property
    def n(self) -> int:
        return prod(self.orders)

    @property
    def s(self) -> int:
        return len(self.generators[0])

    def notation(self) -> str:
        return call("lattice_rule", self.generators)

    def make_exact_points(self) -> proofs_sets.PointSet:
        return proofs_sets.Lattice(self.generators, self.orders)

    def make_run_points(self) -> numerics_sets.PointSet:
        return numerics_sets.Lattice(self.generators, self.orders)

    @property
    def interleaves(self) -> bool:
        return True

    def thinned(self, divisor: int) -> PointSet | None:
        if self.n % divisor or len(self.orders) > 1:
            return None
        return Lattice.of_rank_one(self.n // divisor, [int(x * self.n) for x in self.generators[0]])


@dataclass(frozen=True, repr=False)
class LatticeOfAnySize(PointSet):
    """A rank-1 lattice whose size is a letter. It has laws under a shift, and no points."""

    size: sp.Symbol
    vector: tuple[int, ...]

    @property
    def n(self) -> sp.Expr:
        return self.size

    @property
    def s(self) -> int:
        return len(self.vector)

    def notation(self) -> str:
        return call("lattice", self.size, self.vector)

    def make_exact_points(self) -> proofs_sets.PointSet:
        return self.with_size(self.count).exact_points

    def make_run_points(self) -> numerics_sets.PointSet:
        return self.with_size(self.count).run_points

    def shifted_laws(self) -> Laws:
        return ShiftedLatticeOfAnySize(self.size, self.vector)

    def with_size(self, size: int) -> PointSet:
        return Lattice.of_rank_one(size, self.vector)


@constructor
def lattice(n: Size, z: Sequence[int]) -> Design:
    """The rank-1 lattice whose point i is i z / n modulo 1, from i = 0.

    Parameters
    ----------
    n : int or str
        The number of points, or a letter such as "n".
    z : list of int
        The generating vector.

    Returns
    -------
    Design
        A fixed set.

    Raises
    ------
    InputError
        If n is not from 1 to 2^32, or an entry of z is not whole.

    References
    ----------
    Sloan and Joe (1994).

    Examples
    --------
    >>> import verify
    >>> verify.lattice(4, [1, 3]).sample()[0].tolist()
    [[0.0, 0.0], [0.25, 0.75], [0.5, 0.5], [0.75, 0.25]]
    """
    size = check.size("n", n)
    entries = check.listed("z", z)
    vector = tuple(limits.whole_number("each entry of z", a, -(2**64), 2**64) for a in entries)
    check.dimension(len(vector))
    if isinstance(size, int):
        return Lattice.of_rank_one(size, vector)
    return LatticeOfAnySize(size, vector)


@constructor
def korobov(n: int, a: int, s: int) -> Design:
    """The rank-1 lattice with z = (1, a, a^2, ...) modulo n.

    Parameters
    ----------
    n : int
        The number of points.
    a : int
        The multiplier.
    s : int
        The dimension.

    Returns
    -------
    Design
        A fixed set.

    Raises
    ------
    InputError
        If n is not from 1 to 2^32, or s not from 1 to 21,201.

    References
    ----------
    Korobov (1959).

    Examples
    --------
    >>> import verify
    >>> verify.korobov(13, 5, 3) == verify.lattice(13, [1, 5, 12])
    True
    """
    n = limits.whole_number("n", n, 1, limits.POINTS)
    a = limits.whole_number("a", a, -(2**64), 2**64)
    vector = [pow(a, j, n) for j in range(check.dimension(s))]
    return replace(Lattice.of_rank_one(n, vector), spelling=call("korobov", n, a, s))


@constructor
def fibonacci(k: int) -> Design:
    """The lattice of F_k points with z = (1, F_(k-1)), where F_1 = F_2 = 1.

    Parameters
    ----------
    k : int
        The index, and not the number of points.

    Returns
    -------
    Design
        A fixed set in two dimensions.

    Raises
    ------
    InputError
        If k is not from 1 to 47.

    References
    ----------
    Sloan and Joe (1994).

    Examples
    --------
    >>> import verify
    >>> verify.fibonacci(11) == verify.lattice(89, [1, 55])
    True
    """
    k = limits.whole_number("the index k of a Fibonacci lattice (not its size)", k, 1, 47)
    rule = Lattice.of_rank_one(int(sp.fibonacci(k)), [1, int(sp.fibonacci(k - 1))])
    return replace(rule, spelling=call("fibonacci", k))


@constructor
def lattice_rule(generators: Sequence[Sequence[object]]) -> Design:
    """The group, of any rank, that rational vectors generate modulo 1. Each point appears once.

    Parameters
    ----------
    generators : list of lists
        Up to 32 vectors of one length.

    Returns
    -------
    Design
        A fixed set.

    Raises
    ------
    InputError
        If an entry is not rational, or the group has more than 2^32 points.

    References
    ----------
    Sloan and Joe (1994).

    Examples
    --------
    >>> import verify
    >>> verify.lattice_rule([["1/2", 0], [0, "1/4"]]).n
    8
    """
    table = check.rectangular("the generators", check.listed("the generators", generators))
    limits.whole_number("the number of generators", len(table), 1, 32)
    rows = [[read_rational(x, "a coordinate") for x in row] for row in table]
    check.point_count(lcm(*(x.denominator for row in rows for x in row)))
    group = lattice_spanned_by(rows)
    check.point_count(group.n)
    check.dimension(group.s)
    return Lattice(group.generators, group.radices, spelling=call("lattice_rule", rows))
