"""Constructors that make designs from designs."""

from dataclasses import replace

from verify import limits
from verify.designs import arguments as check
from verify.designs.arguments import call
from verify.designs.description import POINT_SETS, Design, arguments, kind_of, letter_of
from verify.designs.point_sets import listed_design
from verify.designs.registry import RANDOMIZATIONS, laws_of
from verify.designs.resolution import as_design, as_point_set, modulo_one, unwrapped
from verify.errors import InputError, shorten


def antithetic(design: Design | str) -> Design:
    """The n points u, followed by the n points 1 - u."""
    inner = as_design(design)
    return Design(
        check.point_count(2 * inner.n), inner.s, call("antithetic", inner), "antithetic", (inner,)
    )


def baker(design: Design | str) -> Design:
    """Each coordinate folded by the baker's transformation, u -> 1 - |2u - 1|."""
    inner = as_design(design)
    return Design(inner.n, inner.s, call("baker", inner), "baker", (inner,))


def _side_by_side(kind: str, designs: tuple[Design | str, ...]) -> Design:
    parts = [as_design(design) for design in designs]
    if not parts:
        raise InputError(f"{kind} needs at least one design")
    for part in parts:
        if part.n != parts[0].n:
            raise InputError(
                f"the parts of {kind} must have the same number of points, but "
                f"{shorten(parts[0])} has {parts[0].n} and {shorten(part)} has {part.n}"
            )
    return Design(
        parts[0].n,
        check.dimension(sum(part.s for part in parts)),
        call(kind, *parts),
        kind,
        tuple(parts),
    )


def join(*designs: Design | str) -> Design:
    """Independent designs side by side, row by row: padding."""
    return _side_by_side("join", designs)


def supercube(*designs: Design | str) -> Design:
    """Independent designs side by side, each with its rows in a random order of its own."""
    return _side_by_side("supercube", designs)


def copies(points: Design | str, design: Design | str) -> Design:
    """A fixed set shifted modulo 1 by each point of a design; the design's index runs fastest."""
    fixed = modulo_one(as_point_set(as_design(points), "copies"))
    inner = as_design(design)
    if fixed.s != inner.s:
        raise InputError(
            f"copies needs one dimension, but the points have {fixed.s} and the design has "
            f"{inner.s}"
        )
    if letter := letter_of(fixed) or (
        fixed.n > 1 and kind_of(inner) == "shift" and letter_of(inner)
    ):
        raise InputError(f"these copies need real points, so the size {letter} needs a value")
    n = check.point_count(fixed.n * inner.n)
    return Design(n, inner.s, call("copies", fixed, inner), "copies", (fixed, inner))


def head(design: Design | str, n: int) -> Design:
    """The first n points."""
    whole = as_design(design)
    if letter := letter_of(whole):
        raise InputError(f"head needs real points, so the size {letter} needs a value")
    n = limits.whole_number(f"the n of head (at most the size of {shorten(whole)})", n, 1, whole.n)
    text, kind = call("head", whole, n), kind_of(whole)
    if kind in RANDOMIZATIONS:  # it treats each point alike, so it commutes with head
        points, *rest = arguments(whole)
        first = head(points, n)
        if unwrapped(points) is not points:
            first = replace(first, _unwrapped=_first_points(unwrapped(points), n))
        return Design(n, whole.s, text, kind, (first, *rest), whole._notes)
    return Design(
        n, whole.s, text, "first points" if kind in POINT_SETS else "first rows", (whole, n)
    )


def _first_points(points: Design, n: int) -> Design:
    return listed_design(call("head", points, n), laws_of(points).fractions()[:n])
