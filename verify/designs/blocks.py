"""Independent designs side by side (Owen 1998), and some rows of a design."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

from numerics.diagnostics.invariants import Invariant
from numerics.samplers import combinations as run_blocks
from numerics.samplers.sampler import Sampler
from proofs.designs import blocks as exact_blocks
from proofs.designs.design import Design as Laws
from verify import limits
from verify.designs import arguments as check
from verify.designs.arguments import Count, call, rows_of
from verify.designs.combination import Combination
from verify.designs.design import Design, DesignLike, PointSet, Row, design_argument
from verify.designs.registry import constructor
from verify.errors import InputError, shorten


@dataclass(frozen=True, repr=False)
class SideBySide(Combination):
    @classmethod
    def of(cls, designs: Sequence[DesignLike]) -> Self:
        inner = tuple(map(design_argument, designs))
        if not inner:
            raise InputError(f"{cls.name} needs at least one design")
        first = inner[0]
        for other in inner:
            if other.n != first.n:
                raise InputError(
                    f"the parts of {cls.name} must have the same number of points, but "
                    f"{shorten(first)} has {first.n} and {shorten(other)} has {other.n}"
                )
        check.dimension(sum(design.s for design in inner))
        return cls(inner)

    @property
    def n(self) -> Count:
        return self.inner[0].n

    @property
    def s(self) -> int:
        return sum(design.s for design in self.inner)

    def combined_rows(self, rows: list[list[Row]]) -> list[Row]:
        return [tuple(x for part in row for x in part) for row in zip(*rows)]

    def invariants(self) -> Iterator[Invariant]:
        start = 0
        for design in self.inner:
            for invariant in design.invariants():
                yield replace(invariant, start=start + invariant.start)
            start += design.s


@dataclass(frozen=True, repr=False)
class Join(SideBySide):
    name = "join"

    def make_laws(self) -> Laws:
        return exact_blocks.join([design.laws for design in self.inner])

    def make_sampler(self) -> Sampler:
        return run_blocks.Join([design.sampler for design in self.inner])

    def as_points(self, user: str) -> PointSet:
        """Nets in one base stay a net."""
        if self.is_fixed:
            sets = [design.as_points(user) for design in self.inner]
            if joined := _joined(sets):
                return replace(joined, spelling=str(self), remarks=self.notes)
        return super().as_points(user)


def _joined(sets: Sequence[PointSet]) -> PointSet | None:
    """By halves, so that many sets make no deep tree."""
    if len(sets) == 1:
        return sets[0] if sets[0].is_net else None
    left, right = _joined(sets[: len(sets) // 2]), _joined(sets[len(sets) // 2 :])
    return left.beside(right) if left and right else None


@dataclass(frozen=True, repr=False)
class Supercube(SideBySide):
    name = "supercube"

    @property
    def is_fixed(self) -> bool:
        return False

    def make_laws(self) -> Laws:
        return exact_blocks.Supercube([design.laws for design in self.inner])

    def make_sampler(self) -> Sampler:
        return run_blocks.supercube([design.sampler for design in self.inner])


@dataclass(frozen=True, repr=False)
class Rows(Combination):
    name = "head"

    size: int
    start: int

    @property
    def n(self) -> int:
        return self.size

    def notation(self) -> str:
        return rows_of(self.inner[0], self.size, self.start)

    def make_laws(self) -> Laws:
        return exact_blocks.Rows(self.inner[0].laws, self.size, self.start)

    def make_sampler(self) -> Sampler:
        return run_blocks.Rows(self.inner[0].sampler, self.size, self.start)

    def combined_rows(self, rows: list[list[Row]]) -> list[Row]:
        return rows[0][self.start :][: self.size]

    def thinned(self, divisor: int) -> Design | None:
        return None


@constructor
def join(*designs: DesignLike) -> Design:
    """Independent designs side by side, row by row: padding.

    Parameters
    ----------
    *designs : Design, text or array
        With the same number of points.

    Returns
    -------
    Design
        Its dimension is the sum of theirs.

    Raises
    ------
    InputError
        If their sizes differ.

    References
    ----------
    Owen (1998), section 4.2.

    Examples
    --------
    >>> import verify
    >>> verify.join("owen(sobol(4, 2))", "lhs(16, 5)").s
    7
    """
    return Join.of(designs)


@constructor
def supercube(*designs: DesignLike) -> Design:
    """Independent designs side by side, each with its rows in a random order of its own.

    Parameters
    ----------
    *designs : Design, text or array
        With the same number of points.

    Returns
    -------
    Design
        A Latin supercube, whose dimension is the sum of theirs.

    Raises
    ------
    InputError
        If their sizes differ.

    References
    ----------
    Owen (1998), section 4.4.

    Examples
    --------
    >>> import verify
    >>> line = verify.shift(verify.lattice(4, [1]))
    >>> verify.reference("variance", verify.supercube(line, line), "x1*x2").value.exact
    43/9216
    """
    return Supercube.of(designs)


@constructor
def head(design: DesignLike, n: int) -> Design:
    """The first n points.

    Parameters
    ----------
    design : Design, text, array or engine
        Any design. Of a SciPy or QMCPy engine, the first n points are drawn, as a fixed set.
    n : int
        At most its size.

    Returns
    -------
    Design
        It is fixed if the design is.

    Raises
    ------
    InputError
        If the design has fewer points, or a letter as its size.

    Examples
    --------
    >>> import verify
    >>> verify.head("owen(sobol(3, 2))", 7).sample().shape
    (1, 7, 2)
    """
    whole = design_argument(design)
    size = whole.require_size("head")
    n = limits.whole_number(f"the n of head (at most the size of {shorten(whole)})", n, 1, size)
    first = whole.own_rows(n, 0) or Rows((whole,), n, 0)
    return replace(first, spelling=call("head", whole, n))


@constructor
def skip(design: DesignLike, start: int) -> Design:
    """The points from number ``start`` on, counting from 0.

    A block of a sequence is ``head(skip(sobol(31, s), start), n)``, which costs only its n points.

    Parameters
    ----------
    design : Design, text or array
        Any design.
    start : int
        How many points to leave out.

    Returns
    -------
    Design
        It has ``start`` fewer points, and is fixed if the design is.

    Raises
    ------
    InputError
        If no point would be left, or the size is a letter.

    References
    ----------
    Owen (2022), on what dropping the first point of a net costs.

    Examples
    --------
    >>> import verify
    >>> verify.skip("sobol(2, 1)", 1).sample()[0, :, 0].tolist()
    [0.5, 0.75, 0.25]
    """
    whole = design_argument(design)
    size = whole.require_size("skip")
    start = limits.whole_number("the start of skip", start, 0, limits.POINTS)
    if start >= size:
        raise InputError(
            f"{shorten(whole)} has {size} points, so skipping {start} leaves none; for n later "
            "points of a sequence, take a longer part of it, as in head(skip(sobol(20, s), "
            "start), n)"
        )
    rest = whole.own_rows(size - start, start) or Rows((whole,), size - start, start)
    return replace(rest, spelling=call("skip", whole, start))
