"""The one place where a description meets its derivation and its sampler."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from numerics.point_sets import point_set as run_points
from numerics.randomness.streams import Array
from numerics.samplers import combinations, strata
from numerics.samplers.digit_permutation import DigitPermutation
from numerics.samplers.digital_shift import DigitalShift
from numerics.samplers.linear_scramble import LinearScramble
from numerics.samplers.owen import Owen
from numerics.samplers.sampler import MOST_COORDINATES, Sampler
from numerics.samplers.shift import Shift
from proofs.designs import blocks, digit_permutation, digital_shift, images, scramble, shift
from proofs.designs import strata as strata_laws
from proofs.designs.design import Design as Laws
from proofs.point_sets import point_set as exact_points
from verify.designs.description import POINT_SETS, Design, arguments, is_fixed, kind_of, letter_of
from verify.errors import InputError, own_errors


class Entry(NamedTuple):
    laws: Callable[..., Any]
    """Builds the object of ``proofs`` from the description's arguments."""
    sampler: Callable[..., Any]
    """Builds that of ``numerics``."""
    digital: bool = False
    """For a randomization: it takes the base of each coordinate."""
    truncates: bool = False
    """For a randomization: its laws do not depend on digits past those that part the points."""
    heavy_tails: bool = False
    """For a randomization: rare draws give errors far larger than the usual ones."""


class _AnySize(NamedTuple):
    n: sp.Symbol
    vector: tuple[int, ...]


def _shift(points: Any) -> Laws:
    return (
        shift.ShiftedLatticeOfAnySize(*points)
        if isinstance(points, _AnySize)
        else shift.Shift(points)
    )


def _rank_one(n: Any, vector: tuple[int, ...]) -> Any:
    if isinstance(n, sp.Basic):
        return _AnySize(n, vector)
    return exact_points.Lattice([[Fraction(z, n) for z in vector]], [n])


RANDOMIZATIONS = {
    "shift": Entry(_shift, Shift),
    "digital_shift": Entry(digital_shift.DigitalShift, DigitalShift, digital=True),
    "digit_permutation": Entry(digit_permutation.DigitPermutation, DigitPermutation, digital=True),
    "linear_scramble": Entry(
        scramble.Scramble, LinearScramble, digital=True, truncates=True, heavy_tails=True
    ),
    "owen": Entry(scramble.Scramble, Owen, digital=True, truncates=True),
}

RANDOM_DESIGNS = {
    "iid": Entry(strata_laws.Independent, strata.Independent),
    "stratified": Entry(strata_laws.Stratified, strata.Stratified),
    "lhs": Entry(strata_laws.LatinHypercube, strata.LatinHypercube),
    "centered_lhs": Entry(strata_laws.CenteredLatinHypercube, strata.CenteredLatinHypercube),
    "modified_lhs": Entry(strata_laws.ModifiedLatinHypercube, strata.ModifiedLatinHypercube),
    "center": Entry(strata_laws.Center, strata.Center),
}

COMBINATIONS = {
    "antithetic": Entry(images.Antithetic, combinations.Antithetic),
    "baker": Entry(images.Baker, combinations.Baker),
    "copies": Entry(images.copies, combinations.Copies),
    "join": Entry(lambda *parts: blocks.join(parts), lambda *parts: combinations.Join(parts)),
    "supercube": Entry(
        lambda *parts: blocks.Supercube(parts), lambda *parts: combinations.supercube(parts)
    ),
    "first rows": Entry(blocks.FirstRows, combinations.FirstRows),
}

_ENTRIES = {
    "listed": Entry(exact_points.Listed, run_points.Listed),
    "lattice": Entry(exact_points.Lattice, run_points.Lattice),
    "lattice of any size": Entry(_rank_one, run_points.Lattice),
    "net": Entry(exact_points.Net, run_points.Net),
    "halton": Entry(exact_points.Halton, run_points.Halton),
    "first points": Entry(exact_points.head, run_points.Head),
    **RANDOMIZATIONS,
    **RANDOM_DESIGNS,
    **COMBINATIONS,
}


@lru_cache(maxsize=16)
def laws_of(design: Design, size: Any = None) -> Any:
    """The design for ``proofs``, with its letter replaced by ``size`` if that is given."""

    def build(arg: Any) -> Any:
        if isinstance(arg, sp.Basic) and isinstance(size, int):
            return int(arg.subs(dict.fromkeys(arg.free_symbols, size)))
        return laws_of(arg, size) if isinstance(arg, Design) else arg

    return _ENTRIES[kind_of(design)].laws(*map(build, arguments(design)))


@lru_cache(maxsize=16)
def sampler_of(design: Design) -> Any:
    """The design for ``numerics``."""
    if letter := letter_of(design):
        raise InputError(f"this needs real points, so the size {letter} needs a value")
    built = (sampler_of(arg) if isinstance(arg, Design) else arg for arg in arguments(design))
    return _ENTRIES[kind_of(design)].sampler(*built)


@own_errors()
def sample(design: Design, replicates: int, seed: int) -> Array:
    from verify.designs.resolution import as_point_set, randomized

    if not is_fixed(design):
        sampler: Sampler = sampler_of(randomized(design))
        return sampler.sample(replicates, seed)
    points = sampler_of(design if kind_of(design) in POINT_SETS else as_point_set(design, "sample"))
    if replicates * points.n * points.s > MOST_COORDINATES:
        raise InputError("more than 2^28 coordinates at once are past the limit; use fewer points")
    columns = [points.numerators(j, range(points.n)) / d for j, d in enumerate(points.denominators)]
    return np.tile(np.array(columns, dtype=np.float64).T, (replicates, 1, 1))
