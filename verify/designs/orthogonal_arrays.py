"""Latin hypercubes that are also stratified in each pair of coordinates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, islice
from math import isqrt

from numerics.diagnostics.invariants import Boxes, Invariant
from numerics.samplers import strata as samplers
from numerics.samplers.sampler import Sampler
from proofs.designs import strata as laws
from proofs.designs.design import Design as Laws
from verify import limits
from verify.designs import arguments as check
from verify.designs.arguments import call, sole_prime
from verify.designs.design import Design
from verify.designs.registry import constructor
from verify.designs.strata import LatinHypercube
from verify.errors import InputError

_MOST_PLANES = 300


@dataclass(frozen=True, repr=False)
class OrthogonalHypercube(Design):
    name = "oa_lhs"

    side: int
    dimension: int

    @property
    def n(self) -> int:
        return self.side**2

    @property
    def s(self) -> int:
        return self.dimension

    def notation(self) -> str:
        is_plane = self.s == 2 and not sole_prime(self.side)
        return call("multijittered", self.side) if is_plane else call(self.name, self.side, self.s)

    def make_laws(self) -> Laws:
        return laws.OrthogonalHypercube(self.side, self.s)

    def make_sampler(self) -> Sampler:
        return samplers.OrthogonalHypercube(self.side, self.s)

    def thinned(self, divisor: int) -> Design | None:
        side = isqrt(self.n // divisor)
        exists = self.s == 2 or (sole_prime(side) and self.s <= side + 1)
        return OrthogonalHypercube(side, self.s) if exists and side**2 * divisor == self.n else None

    def invariants(self) -> Iterator[Invariant]:
        yield from LatinHypercube(self.n, self.s).invariants()
        planes = islice(combinations(range(self.s), 2), _MOST_PLANES)
        if shapes := tuple(tuple(int(j in plane) for j in range(self.s)) for plane in planes):
            cause = "the array is not orthogonal, or whole coordinates are shuffled"
            yield Boxes("strata of pairs", self.side, 1, shapes, cause)


@constructor
def multijittered(k: int) -> Design:
    """k^2 points in the plane, one in each of k x k squares, that are also a Latin hypercube.

    They are listed in random order.

    Parameters
    ----------
    k : int
        The squares along one axis.

    Returns
    -------
    Design
        A random design, each of whose points is uniform.

    Raises
    ------
    InputError
        If k is not from 1 to 2^15.

    References
    ----------
    Chiu, Shirley and Wang (1994).

    Examples
    --------
    >>> import verify
    >>> verify.reference("variance", verify.multijittered(4), "x1*x2").value.exact
    371/4718592
    """
    k = limits.whole_number("k, the squares along one axis,", k, 1, limits.LARGEST_BASE)
    return replace(OrthogonalHypercube(k, 2), spelling=call("multijittered", k))


@constructor
def oa_lhs(p: int, s: int) -> Design:
    """A Latin hypercube of p^2 points on an orthogonal array of strength 2.

    Each pair of coordinates has one point in each of p x p squares. The array's symbols are
    permuted in each coordinate, and the points are listed in random order.

    Parameters
    ----------
    p : int
        A prime or a power of one.
    s : int
        The dimension, at most p + 1.

    Returns
    -------
    Design
        A random design, each of whose points is uniform.

    Raises
    ------
    InputError
        If p is no prime power, or s is above p + 1.

    References
    ----------
    Tang (1993).

    Examples
    --------
    >>> import verify
    >>> verify.oa_lhs(4, 5).n
    16
    """
    p = check.base("p, whose square is the number of points,", p)
    if (s := check.dimension(s)) > p + 1:
        raise InputError(
            f"an orthogonal array on {p} symbols has at most {p + 1} coordinates, not {s}; use "
            f"p = {check.next_base(s - 1)}"
        )
    return OrthogonalHypercube(p, s)
