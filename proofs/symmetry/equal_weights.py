"""Are equal weights optimal for every integrand? A certificate, a witness, or undecided."""

from dataclasses import dataclass
from itertools import islice
from typing import Literal

from proofs.arithmetic.columns import Array
from proofs.designs.design import Design
from proofs.errors import NoExactLaws, OutOfField, TooLarge
from proofs.symmetry.rows import rows_unlike_the_first
from proofs.symmetry.witness import Witness, find_witness

_MOST_LISTED = 1 << 20
_MOST_COMPARED = 1 << 24


@dataclass(frozen=True)
class Certificate:
    kind: Literal["permutations", "construction", "rows", "mirrored rows", "marginals"]
    """Permutations that act transitively and keep pair laws; the same, too many to list; equal
    rows; or laws of single points that leave no other weights unbiased.
    """
    permutations: tuple[Array, ...] = ()


@dataclass(frozen=True)
class Undecidable:
    reason: str


Decision = Certificate | Witness | Undecidable


def decide(design: Design) -> tuple[Decision, Decision]:
    """Without controls, and with them."""
    try:
        design.require_known()
    except NoExactLaws:
        unknown = Undecidable("the laws of its pairs are not known")
        return unknown, unknown
    common = _without_comparing_rows(design)
    if common is not None:
        return common, common
    plain = _decide(design, with_control=False)
    if isinstance(plain, Witness) and not plain.best:
        return plain, plain  # with no control at all, it refutes the stronger statement too
    controlled = _decide(design, with_control=True)
    if isinstance(plain, Witness) and isinstance(controlled, Undecidable):
        return plain, plain
    return plain, controlled


def _without_comparing_rows(design: Design) -> Decision | None:
    """A decision that holds with and without controls; None if the rows have to be compared."""
    n = design.point_count
    if design.forces_equal_weights:
        return Certificate("marginals")
    if n > _MOST_LISTED:
        if design.transitive:
            return Certificate("construction")
    elif (moves := design.permutations()) is not None:
        return Certificate("permutations", tuple(moves))
    if not design.uniform:
        return Undecidable("the points are not uniform, so the weights also change the mean")
    if n * design.s > _MOST_COMPARED:
        return Undecidable("the design has no known symmetry, and is too large to compare its rows")
    return None


def _decide(design: Design, *, with_control: bool) -> Decision:
    most_rows = 1 if design.point_count > 64 else 8
    try:
        rows = list(islice(rows_unlike_the_first(design, mirrored=not with_control), most_rows))
        if not rows:
            return Certificate("rows" if with_control else "mirrored rows")
        witness = find_witness(design, rows, with_control=with_control)
    except TooLarge as limit:
        return Undecidable(str(limit))
    except OutOfField:
        return Undecidable("the rows differ, and a witness is only sought for rational points")
    return witness or Undecidable(
        "the rows are described differently, but no integrand tried tells them apart"
    )
