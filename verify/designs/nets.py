"""Digital nets. Of the classical ones, each witness builds its own generating matrices."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import sympy as sp

from numerics.point_sets import classical as numerics_matrices
from numerics.point_sets import point_set as numerics_sets
from numerics.randomness.constants import Array
from proofs.point_sets import classical as proofs_matrices
from proofs.point_sets import point_set as proofs_sets
from proofs.point_sets.classical import Columns
from proofs.point_sets.words import digits_of
from verify import limits
from verify.designs import arguments as check
from verify.designs.arguments import Size, call
from verify.designs.design import Design, PointSet
from verify.designs.nets_of_any_size import NetOfAnySize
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
        return proofs_sets.Net(self.base, self.exact_columns(), self.depth)

    def make_run_points(self) -> numerics_sets.PointSet:
        return numerics_sets.Net(self.base, self.run_columns(), self.depth)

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


@cache
def joe_kuo() -> tuple[Array, Array]:
    """Primitive polynomials and initial numbers of Joe and Kuo (2008), from SciPy's data file.

    Importing ``scipy.stats`` for them would take longer than most derivations.
    """
    spec = find_spec("scipy")
    folder = Path(spec.origin).parent if spec and spec.origin else Path()
    with np.load(folder / "stats" / "_sobol_direction_numbers.npz") as data:
        return data["poly"], data["vinit"]


@dataclass(frozen=True, repr=False)
class Sobol(Net):
    """Sobol' (1967), with the direction numbers of Joe and Kuo (2008)."""

    name = "sobol"

    def _directions(self) -> list[tuple[int, list[int]]]:
        polynomials, initial = joe_kuo()
        return list(zip(polynomials[: self.s].tolist(), initial[: self.s].tolist()))

    def exact_columns(self) -> Columns:
        return proofs_matrices.sobol(self._directions(), self.m)

    def run_columns(self) -> Columns:
        return numerics_matrices.sobol(self._directions(), self.m)

    def notation(self) -> str:
        return call("sobol", self.m, self.s)


@dataclass(frozen=True, repr=False)
class Faure(Net):
    """Faure (1982)."""

    name = "faure"

    def exact_columns(self) -> Columns:
        return proofs_matrices.faure(self.base, self.m, self.s)

    def run_columns(self) -> Columns:
        return numerics_matrices.faure(self.base, self.m, self.s)

    def notation(self) -> str:
        return call("faure", self.base, self.m, self.s)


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


def _exponent(base: int, m: object) -> int:
    count = limits.whole_number("m", m, 0, 10**9)
    if count > 32 or base**count > limits.POINTS:
        raise InputError(
            f"m = {count} gives {base}^{count} points, and the limit is 2^32; m is the exponent, "
            "not the number of points"
        )
    return count


@constructor
def sobol(m: Size, s: int) -> Design:
    """The first 2^m Sobol' points, with Joe and Kuo's direction numbers, in SciPy's order.

    Parameters
    ----------
    m : int or str
        The exponent, and not the number of points; or a letter such as "m".
    s : int
        The dimension.

    Returns
    -------
    Design
        A fixed set.

    Raises
    ------
    InputError
        If m is above 32, or s above 21,201.

    References
    ----------
    Sobol' (1967); Joe and Kuo (2008).

    Examples
    --------
    >>> import verify
    >>> verify.sobol(2, 2).sample()[0].tolist()
    [[0.0, 0.0], [0.5, 0.5], [0.75, 0.25], [0.25, 0.75]]
    """
    if isinstance(m, str | sp.Symbol):
        if check.dimension(s) > 2:
            raise InputError(
                "a formula in m needs a (0, m, s)-net, and Sobol' points are one only for s up to "
                "2; use faure(b, m, s), or give m a value"
            )
        return NetOfAnySize(Sobol.name, sp.Integer(2), sp.sympify(check.size("m", m)), int(s))
    m = _exponent(2, m)
    return Sobol(2, m, check.dimension(s), m)


@constructor
def faure(b: Size, m: Size, s: int) -> Design:
    """Faure's (0, m, s)-net of b^m points, whose matrices are the powers of Pascal's.

    Parameters
    ----------
    b : int or str
        A prime of at least s, or a letter that stands for one.
    m : int or str
        The exponent, and not the number of points; or a letter such as "m".
    s : int
        The dimension.

    Returns
    -------
    Design
        A fixed set.

    Raises
    ------
    InputError
        If b is no prime or is below s, or there would be more than 2^32 points.

    References
    ----------
    Faure (1982).

    Examples
    --------
    >>> import verify
    >>> verify.reference("t-value", verify.faure(3, 2, 3)).value == 0
    True
    """
    is_letter = isinstance(b, str | sp.Symbol)
    base = check.size("the base b", b) if is_letter else check.prime("the base b", b)
    s = check.dimension(s)
    if isinstance(base, int) and s > base:
        raise InputError(
            f"a Faure net needs a base of at least its dimension {s}, not {b}; use base "
            f"{sp.nextprime(s - 1)}"
        )
    least = base if isinstance(base, int) else 2
    exponent = check.size("m", m) if isinstance(m, str | sp.Symbol) else _exponent(least, m)
    if isinstance(base, int) and isinstance(exponent, int):
        return Faure(base, exponent, s, exponent)
    if base == exponent or exponent == 0:
        raise InputError(f"with the letter {base} as the base, m must be another letter or above 0")
    return NetOfAnySize(Faure.name, sp.sympify(base), sp.sympify(exponent), s)


@constructor
def net(b: int, matrices: Sequence[Sequence[Sequence[int]]]) -> Design:
    """The digital net with these generating matrices.

    Parameters
    ----------
    b : int
        The base, a prime.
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
    b = check.prime("the base b", b)
    given = [check.listed("each matrix", each) for each in check.listed("the matrices", matrices)]
    check.rectangular("the rows of the matrices", [row for matrix in given for row in matrix])

    def digits(row: Sequence[object]) -> list[int]:
        return [limits.whole_number("each entry of a matrix", a, 0, b - 1) for a in row]

    given = [[digits(row) for row in matrix] for matrix in given]
    depth = check.digit_count(b, max(map(len, given)))
    _exponent(b, len(given[0][0]))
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
        A prime.
    digits : int, optional
        How many digits each coordinate keeps; m by default.

    Returns
    -------
    Design
        A fixed set.

    Raises
    ------
    InputError
        If the base is no prime, or the digits pass 64 bits.

    References
    ----------
    Niederreiter (1992).

    Examples
    --------
    >>> import verify
    >>> verify.polynomial_lattice(7, [1]).sample()[0, :, 0].tolist()
    [0.0, 0.25, 0.75, 0.5]
    """
    base = check.prime("the base", base)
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
