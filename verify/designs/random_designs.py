"""Constructors of randomizations and of designs that are random by nature."""

from dataclasses import replace

from verify import limits
from verify.designs import arguments as check
from verify.designs.arguments import Size, call
from verify.designs.description import Design
from verify.designs.point_sets import lattice
from verify.designs.resolution import randomization
from verify.errors import InputError


def shift(points: Design | str) -> Design:
    """Add one uniform vector to all points, modulo 1."""
    return randomization("shift", points)


def digital_shift(points: Design | str, *, base: int | None = None) -> Design:
    """Add one uniform vector to all points, digit by digit. The base defaults to the set's own."""
    return randomization("digital_shift", points, base)


def digit_permutation(points: Design | str, *, base: int | None = None) -> Design:
    """Permute the digits, with one uniform permutation for each coordinate and position."""
    return randomization("digit_permutation", points, base)


def linear_scramble(points: Design | str, *, base: int | None = None) -> Design:
    """Matousek's random triangular matrix, followed by a digital shift."""
    return randomization("linear_scramble", points, base)


def owen(points: Design | str, *, base: int | None = None) -> Design:
    """Owen's nested uniform scramble."""
    return randomization("owen", points, base)


def _sized(kind: str, n: Size, s: int) -> Design:
    size, s = check.size("n", n), check.dimension(s)
    return Design(size, s, call(kind, size, s), kind, (size, s))


def iid(n: Size, s: int) -> Design:
    """n independent uniform points: plain Monte Carlo."""
    return _sized("iid", n, s)


def stratified(k: Size, s: int) -> Design:
    """One uniform point in each of k^s equal cubes, listed in random order."""
    side, s = check.size("k", k), check.dimension(s)
    if isinstance(side, int) and side**s > limits.POINTS:
        raise InputError(
            f"stratified({side}, {s}) has {side}^{s} points, and the limit is 2^32; k counts the "
            "cells along one axis"
        )
    return Design(side**s, s, call("stratified", side, s), "stratified", (side, s))


def lhs(n: Size, s: int) -> Design:
    """A Latin hypercube: in each coordinate, one uniform point in each of n cells."""
    return _sized("lhs", n, s)


def centered_lhs(n: Size, s: int) -> Design:
    """A Latin hypercube on the midpoints of the cells. It is biased."""
    return _sized("centered_lhs", n, s)


def modified_lhs(n: Size, s: int) -> Design:
    """A Latin hypercube on the left ends of the cells, with one uniform shift for all points."""
    return _sized("modified_lhs", n, s)


def rotation(n: Size, s: int) -> Design:
    """Rotation sampling: the shifted lattice with z = (1, ..., 1)."""
    design = shift(lattice(n, [1] * check.dimension(s)))
    return replace(design, _text=call("rotation", design.n, s))


def center(n: Size, s: int) -> Design:
    """n points with every coordinate 1/2, as padding in ``join``."""
    return _sized("center", n, s)
