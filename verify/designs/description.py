"""A design as plain data: what the user asked for, before either witness sees it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from numerics.randomness.streams import Array
from verify import limits

POINT_SETS = ("listed", "lattice", "net", "halton", "first points")


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """A point set or a random design. Make one with a constructor, such as ``lattice``.

    Attributes
    ----------
    n : int or sympy.Expr
        The number of points; an expression if a size was given as a letter.
    s : int
        The dimension.
    """

    n: Any
    s: int
    _text: str
    _kind: str
    _args: tuple[Any, ...]
    _notes: tuple[str, ...] = field(default=())
    _unwrapped: Design | None = None
    """For points that a randomization took modulo 1: the same, with their coordinates of 1."""

    def __str__(self) -> str:
        return self._text

    __repr__ = __str__

    def sample(self, replicates: int = 1, *, seed: int = limits.DEFAULT_SEED) -> Array:
        """Independent replicates of the points, of shape (replicates, n, s).

        Replicate r depends only on the seed and on r. A fixed set is repeated as it is.

        Examples
        --------
        >>> import verify
        >>> verify.owen(verify.sobol(4, 3)).sample(5, seed=1).shape
        (5, 16, 3)
        """
        from verify.designs.registry import sample

        count = limits.whole_number("the number of replicates", replicates, 1, limits.REPLICATES)
        return sample(self, count, limits.checked_seed(seed))


def kind_of(design: Design) -> str:
    return design._kind


def arguments(design: Design) -> tuple[Any, ...]:
    return design._args


def parts(design: Design) -> list[Design]:
    """The designs that this one is made of."""
    return [arg for arg in design._args if isinstance(arg, Design)]


def notes(design: Design) -> tuple[str, ...]:
    """What the user should know about how the input was read."""
    return tuple(
        dict.fromkeys([*design._notes, *(note for part in parts(design) for note in notes(part))])
    )


def letter_of(design: Design) -> sp.Symbol | None:
    return next(iter(design.n.free_symbols)) if isinstance(design.n, sp.Basic) else None


def is_fixed(design: Design) -> bool:
    """Whether nothing in it is random."""
    if design._kind in (*POINT_SETS, "lattice of any size", "center"):
        return True
    combination = design._kind in ("antithetic", "baker", "join", "copies", "first rows")
    return combination and all(map(is_fixed, parts(design)))
