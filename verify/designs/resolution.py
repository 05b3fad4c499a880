"""Turn what the user gave into what a step needs: a point set, or a random design."""

import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from os import PathLike, fspath
from typing import Any

import sympy as sp

from numerics.randomness.sources import WORD, digits_in_a_word
from proofs.point_sets.groups import additive_coset, digital_coset
from verify import limits
from verify.designs import arguments as check
from verify.designs.arguments import call
from verify.designs.description import (
    POINT_SETS,
    Design,
    arguments,
    is_fixed,
    kind_of,
    letter_of,
    notes,
    parts,
)
from verify.designs.point_sets import lattice, listed_design, net_design
from verify.designs.registry import RANDOM_DESIGNS, RANDOMIZATIONS, laws_of
from verify.errors import InputError, shorten
from verify.language.syntax import unknown

_SETS = (*POINT_SETS, "lattice of any size")


def as_design(given: object) -> Design:
    if isinstance(given, Design):
        return given
    if isinstance(given, str | PathLike):
        from verify.language.design_reader import read_design

        return read_design(fspath(given))
    raise InputError(
        f"a design is needed here, not {shorten(given)}; for a list of points write points([...])"
    )


def as_point_set(design: Design, user: str) -> Design:
    """A fixed design as one point set. A fold or a mirror may put a coordinate at 1."""
    kind = kind_of(design)
    if kind in _SETS:
        return design
    if not is_fixed(design):
        raise InputError(
            f"{user} needs a fixed point set, and {shorten(design)} is random already; "
            "put the randomization inside, as in baker(shift(P))"
        )
    inner = [as_point_set(part, user) for part in parts(design)]
    data = [arguments(part) for part in inner]
    if (
        kind == "join"
        and all(kind_of(p) == "net" for p in inner)
        and len({base for base, _, _ in data}) == 1
    ):
        base, depth = data[0][0], max(own for _, _, own in data)
        columns = [
            [c * base ** (depth - own) for c in matrix]
            for _, matrices, own in data
            for matrix in matrices
        ]
        return replace(net_design(str(design), base, columns, depth), _notes=notes(design))
    if letter_of(design) or design.n * design.s > limits.LISTED_COORDINATES >> 4:
        raise InputError(
            f"{shorten(design)} would have to be listed, which needs a size of at most 2^22 "
            "coordinates"
        )
    rows = [laws_of(part).fractions() for part in inner]
    makers: dict[str, Callable[[], Any]] = {
        "center": lambda: [[Fraction(1, 2)] * design.s] * design.n,
        "first rows": lambda: rows[0][: design.n],
        "join": lambda: [[x for part in row for x in part] for row in zip(*rows)],
        "antithetic": lambda: rows[0] + [[1 - x for x in row] for row in rows[0]],
        "baker": lambda: [[1 - abs(2 * x - 1) for x in row] for row in rows[0]],
        "copies": lambda: [[(x + y) % 1 for x, y in zip(p, q)] for p in rows[0] for q in rows[1]],
    }
    return replace(listed_design(str(design), makers[kind]()), _notes=notes(design))


def reaches_one(points: Design) -> bool:
    """Whether a point set has a coordinate of 1, and so leaves the half-open cube."""

    return kind_of(points) == "listed" and any(
        column.max() == denominator for column, denominator in zip(*arguments(points))
    )


def modulo_one(points: Design) -> Design:
    """The point set with each coordinate of 1 at 0."""
    if not reaches_one(points):
        return points
    rows = [[x % 1 for x in row] for row in laws_of(points).fractions()]
    return replace(listed_design(str(points), rows), _notes=notes(points), _unwrapped=points)


def unwrapped(points: Design) -> Design:
    """The fixed points of a randomization, as they were given to it."""
    return points._unwrapped or points


def own_bases(points: Design) -> tuple[int, ...]:
    """For each coordinate, the prime in which it is written; 2 where nothing suggests one."""
    kind = kind_of(points)
    if kind == "first points":
        return own_bases(parts(points)[0])
    if kind in ("net", "halton"):
        return (arguments(points)[0],) * points.s if kind == "net" else arguments(points)[1]
    primes = [sole_prime(d) for d in laws_of(points).denominators]
    usual = next((p for p in primes if p), 2)
    return tuple(
        p or (usual if d == 1 else 2) for p, d in zip(primes, laws_of(points).denominators)
    )


def sole_prime(denominator: int) -> int | None:
    first = next(
        (
            p
            for p in sp.sieve.primerange(min(limits.LARGEST_BASE, denominator) + 1)
            if denominator % p == 0
        ),
        None,
    )
    return (
        int(first)
        if first and pow(int(first), denominator.bit_length(), denominator) == 0
        else None
    )


def randomization(name: str, given: Design | str, base: int | None = None) -> Design:
    points = modulo_one(as_point_set(as_design(given), name))
    entry = RANDOMIZATIONS[name]
    text = call(name, points, base=base)
    if not entry.digital:
        return Design(points.n, points.s, text, name, (points,))
    if letter := letter_of(points):
        raise InputError(f"{name} needs real points, so the size {letter} needs a value")
    bases = own_bases(points) if base is None else (check.prime("the base", base),) * points.s
    remarks = []
    for j, (b, denominator) in enumerate(zip(bases, laws_of(points).denominators)):
        if denominator <= WORD and pow(b, 64, denominator) == 0:
            continue
        if not entry.truncates:
            raise InputError(
                f"{name} needs points with at most {digits_in_a_word(b)} digits in base {b}, but "
                "coordinate "
                f"{j + 1} has the denominator {shorten(denominator)}; use shift or owen instead"
            )
        if points.n * points.s > limits.LISTED_COORDINATES >> 4:
            raise InputError(
                f"{name} takes at most 2^22 coordinates that have no finite expansion in base {b}"
            )
        remarks = [
            f"The points have no finite expansion in base {b}; {name} scrambles their first "
            f"{digits_in_a_word(b)} digits."
        ]
    if unwrapped(points) is not points:
        remarks.append(f"A coordinate of 1 has no digits after the point, so {name} takes it as 0.")
    return Design(points.n, points.s, text, name, (points, bases), tuple(remarks))


def default_randomization(points: Design) -> str:
    if kind_of(points) == "first points":
        return default_randomization(parts(points)[0])
    # A handful of points, such as 0 and 1/4, form a digital group by accident.
    if kind_of(points) == "listed" and points.n * points.s >= 8:
        own = laws_of(modulo_one(points))
        return (
            "owen"
            if digital_coset(own, own_bases(points)[0]) and not additive_coset(own)
            else "shift"
        )
    return "owen" if kind_of(points) == "net" else "shift"


def randomized(design: Design, name: str | None = None) -> Design:
    """The design with each bare point set in it randomized, and a note that says how."""
    if name is not None and (name := str(name).replace("-", "_")) not in RANDOMIZATIONS:
        raise unknown("randomization", name, RANDOMIZATIONS)
    result = _randomized(design, name)
    if name is not None and result is design:
        return replace(
            design,
            _notes=(*design._notes, f"The design is random already, so {name} was not applied."),
        )
    return result


def _randomized(design: Design, name: str | None) -> Design:
    kind = kind_of(design)
    if kind in _SETS:
        chosen = name or default_randomization(design)
        result = randomization(chosen, design)
        note = f"The fixed points were randomized by {chosen}" + (
            "." if name else "; --randomize chooses another."
        )
        return replace(result, _notes=(*result._notes, note))
    if kind in RANDOMIZATIONS:
        return design
    args = tuple(
        _randomized(arg, name) if isinstance(arg, Design) and (kind, k) != ("copies", 0) else arg
        for k, arg in enumerate(arguments(design))
    )
    if all(new is old for new, old in zip(args, arguments(design))):
        return design
    return replace(design, _args=args, _text=call("head" if kind == "first rows" else kind, *args))


def underlying_points(design: Design) -> Design | None:
    """The fixed set of a design that only randomizes, folds or mirrors one."""
    if is_fixed(design) and not letter_of(design):
        return unwrapped(as_point_set(design, "this"))
    if kind_of(design) in (*RANDOMIZATIONS, "baker", "antithetic"):
        return underlying_points(parts(design)[0])
    return None


def with_size(design: Design, size: int) -> Design:
    """The design with a number in place of its letter."""
    if not (letter := letter_of(design)):
        return design
    if kind_of(design) == "lattice of any size":
        return lattice(size, arguments(design)[1])

    def sized(arg: object) -> object:
        if isinstance(arg, sp.Basic):
            return int(arg.subs(letter, size))
        return with_size(arg, size) if isinstance(arg, Design) else arg

    args = tuple(map(sized, arguments(design)))
    return replace(
        design,
        n=sized(design.n),
        _args=args,
        _text=re.sub(rf"\b{letter}\b", str(size), str(design)),
    )


def resized(design: Design, divisor: int) -> Design | None:
    """The design of the same family with ``divisor`` times fewer points, if it has one."""
    kind, args = kind_of(design), arguments(design)
    if design.n % divisor:
        return None
    n = design.n // divisor
    if kind == "lattice":
        return lattice(n, [int(x * design.n) for x in args[0][0]]) if len(args[1]) == 1 else None
    if kind in POINT_SETS:
        return Design(n, design.s, call("head", design, n), "first points", (design, n))
    if kind in RANDOM_DESIGNS:
        size, whole = sp.integer_nthroot(n, design.s if kind == "stratified" else 1)
        return (
            Design(n, design.s, call(kind, size, design.s), kind, (int(size), design.s))
            if whole
            else None
        )
    smaller = [
        resized(a, divisor) if isinstance(a, Design) and (kind, k) != ("copies", 0) else a
        for k, a in enumerate(args)
    ]
    if kind == "first rows" or any(arg is None for arg in smaller):
        return None
    return Design(
        n,
        design.s,
        call(kind, *(a for a in smaller if isinstance(a, Design))),
        kind,
        tuple(smaller),
    )
