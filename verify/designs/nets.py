"""Digital nets in any prime power: from given matrices, or as polynomial lattices."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from numerics.galois import prime_and_exponent
from numerics.point_sets import classical as numerics_matrices
from numerics.point_sets import point_set as numerics_sets
from proofs.point_sets import classical as proofs_matrices
from proofs.point_sets import point_set as proofs_sets
from proofs.point_sets.classical import Columns
from proofs.point_sets.galois import over_the_prime, prime_power
from proofs.point_sets.words import digits_of
from verify import limits
from verify.designs import arguments as check
from verify.designs.arguments import call
from verify.designs.design import Design, PointSet
from verify.designs.registry import constructor
from verify.errors import InputError


@dataclass(frozen=True, repr=False)
class Net(PointSet):
    """base^m points, whose coordinates have ``depth`` digits."""

    base: int
    m: int
    dimension: int
    depth: int

    @abstractmethod
    def exact_columns(self) -> Columns:
        """Column k of matrix j as an integer, leading digit first."""

    @abstractmethod
    def run_columns(self) -> Columns: ...

    @property
    def n(self) -> int:
        return int(self.base**self.m)

    @property
    def s(self) -> int:
        return self.dimension

    def make_exact_points(self) -> proofs_sets.PointSet:
        prime, k = prime_power(self.base)
        return proofs_sets.Net(
            prime, over_the_prime(self.base, self.exact_columns()), k * self.depth
        )

    def make_run_points(self) -> numerics_sets.PointSet:
        prime, k = prime_and_exponent(self.base)
        columns = numerics_matrices.in_the_prime_base(self.base, self.run_columns())
        return numerics_sets.Net(prime, columns, k * self.depth)

    @property
    def bases(self) -> tuple[int, ...]:
        return (self.base,) * self.s

    def endless_coordinate(self, bases: tuple[int, ...]) -> int | None:
        return None if bases == self.bases else super().endless_coordinate(bases)

    @property
    def is_net(self) -> bool:
        return True

    @property
    def usual_randomization(self) -> str:
        return "owen"

    def beside(self, other: PointSet) -> PointSet | None:
        if not isinstance(other, Net) or other.base != self.base:
            return None
        return JoinedNets(
            self.base, self.m, self.s + other.s, max(self.depth, other.depth), (self, other)
        )


@dataclass(frozen=True, repr=False)
class JoinedNets(Net):
    nets: tuple[Net, Net]

    def _padded(self, columns: Callable[[Net], Columns]) -> Columns:
        return [
            [column * self.base ** (self.depth - net.depth) for column in matrix]
            for net in self.nets
            for matrix in columns(net)
        ]

    def exact_columns(self) -> Columns:
        return self._padded(lambda net: net.exact_columns())

    def run_columns(self) -> Columns:
        return self._padded(lambda net: net.run_columns())

    def notation(self) -> str:
        return call("join", *self.nets)


@dataclass(frozen=True, repr=False)
class GivenNet(Net):
    name = "net"

    columns: tuple[tuple[int, ...], ...]

    @staticmethod
    def of(base: int, columns: Sequence[Sequence[int]], depth: int) -> GivenNet:
        m = len(columns[0])
        check.point_count(base**m)
        dimension = check.dimension(len(columns))
        depth = check.digit_count(base, depth)
        return GivenNet(base, m, dimension, depth, tuple(map(tuple, columns)))

    def exact_columns(self) -> Columns:
        return [list(matrix) for matrix in self.columns]

    def run_columns(self) -> Columns:
        return self.exact_columns()

    def notation(self) -> str:
        places = [self.base**k for k in reversed(range(self.depth))]
        rows = [[[c // p % self.base for c in matrix] for p in places] for matrix in self.columns]
        return call("net", self.base, rows)


@dataclass(frozen=True, repr=False)
class PolynomialLattice(Net):
    """Niederreiter (1992)."""

    name = "polynomial_lattice"

    modulus: int
    vector: tuple[int, ...]

    def exact_columns(self) -> Columns:
        return proofs_matrices.polynomial_lattice(self.base, self.modulus, self.vector, self.depth)

    def run_columns(self) -> Columns:
        return numerics_matrices.polynomial_lattice(
            self.base, self.modulus, self.vector, self.depth
        )

    def notation(self) -> str:
        base = None if self.base == 2 else self.base
        digits = None if self.depth == self.m else self.depth
        return call("polynomial_lattice", self.modulus, self.vector, base=base, digits=digits)


def exponent_of(base: int, m: object) -> int:
    count = limits.whole_number("m", m, 0, 10**9)
    if count > 32 or base**count > limits.POINTS:
        raise InputError(
            f"m = {count} gives {base}^{count} points, and the limit is 2^32; m is the exponent, "
            "not the number of points"
        )
    return count


@constructor
def net(b: int, matrices: Sequence[Sequence[Sequence[int]]]) -> Design:
    """The digital net with these generating matrices.

    Parameters
    ----------
    b : int
        The base, a prime or a power of one.
    matrices : list or array
        One for each coordinate, as a list of rows. Row 1 makes the leading digit, and column 1
        multiplies the last digit of the index.

    Returns
    -------
    Design
        A fixed set.

    Raises
    ------
    InputError
        If the rows differ in length, an entry is no digit, or the digits pass 64 bits.

    References
    ----------
    Niederreiter (1992).

    Examples
    --------
    >>> import verify
    >>> verify.net(2, [[[0, 1], [1, 0]]]).sample()[0, :, 0].tolist()
    [0.0, 0.25, 0.5, 0.75]
    """
    b = check.base("the base b", b)
    given = [check.listed("each matrix", each) for each in check.listed("the matrices", matrices)]
    check.rectangular("the rows of the matrices", [row for matrix in given for row in matrix])

    def digits(row: Sequence[object]) -> list[int]:
        return [limits.whole_number("each entry of a matrix", a, 0, b - 1) for a in row]

    given = [[digits(row) for row in matrix] for matrix in given]
    depth = check.digit_count(b, max(map(len, given)))
    exponent_of(b, len(given[0][0]))
    columns = [
        [sum(a * b ** (depth - 1 - k) for k, a in enumerate(column)) for column in zip(*matrix)]
        for matrix in given
    ]
    return replace(GivenNet.of(b, columns, depth), spelling=call("net", b, given))


@constructor
def polynomial_lattice(
    modulus: int, a: Sequence[int], *, base: int = 2, digits: int | None = None
) -> Design:
    """The polynomial lattice rule: point h holds the Laurent series of h(x) a(x) / modulus(x).

    The digits of an integer in ``base`` are a polynomial's coefficients.

    Parameters
    ----------
    modulus : int
        Of degree m, for base^m points.
    a : list of int
        A polynomial for each coordinate.
    base : int
        A prime or a power of one.
    digits : int, optional
        How many digits each coordinate keeps; m by default.

    Returns
    -------
    Design
        A fixed set.

    Raises
    ------
    InputError
        If the base is no prime power, or the digits pass 64 bits.

    References
    ----------
    Niederreiter (1992).

    Examples
    --------
    >>> import verify
    >>> verify.polynomial_lattice(7, [1]).sample()[0, :, 0].tolist()
    [0.0, 0.25, 0.75, 0.5]
    """
    base = check.base("the base", base)
    modulus = limits.whole_number("the modulus", modulus, base, base * limits.POINTS - 1)
    entries = check.listed("a", a)
    vector = tuple(limits.whole_number("each polynomial", entry, 0, 2**64) for entry in entries)
    m = len(digits_of(0, base, modulus + 1)) - 1
    check.point_count(base**m)
    depth = check.digit_count(base, m if digits is None else digits)
    text = call(
        "polynomial_lattice", modulus, vector, base=None if base == 2 else base, digits=digits
    )
    return PolynomialLattice(
        base, m, check.dimension(len(vector)), depth, modulus, vector, spelling=text
    )
