"""A shifted lattice whose generating vector is random too."""

from dataclasses import dataclass

from numerics.samplers import random_lattice as samplers
from numerics.samplers.sampler import Sampler
from proofs.designs import random_lattice as laws
from proofs.designs.design import Design as Laws
from verify import limits
from verify.designs import arguments as check
from verify.designs.design import Design
from verify.designs.registry import constructor
from verify.designs.strata import Hypercube


@dataclass(frozen=True, repr=False)
class RandomLattice(Hypercube):
    """Each coordinate is a shifted grid, and so has a point in each stratum."""

    name = "random_lattice"

    @property
    def heavy_tails(self) -> bool:
        return True  # a bad vector is rare, and its error is large

    @property
    def interleaves(self) -> bool:
        return True

    def make_laws(self) -> Laws:
        return laws.RandomLattice(self.count, self.s)

    def make_sampler(self) -> Sampler:
        return samplers.RandomLattice(self.count, self.s)


@constructor
def random_lattice(n: int, s: int) -> Design:
    """The shifted lattice i z / n, with each z_j uniform on the numbers coprime to n.

    Parameters
    ----------
    n : int
        The number of points, prime or not.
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
    Goda and L'Ecuyer (2022).

    Examples
    --------
    >>> import verify
    >>> verify.reference("variance", verify.random_lattice(13, 2), "x1*x2").value.exact
    259/316368
    """
    return RandomLattice(limits.whole_number("n", n, 1, limits.POINTS), check.dimension(s))
