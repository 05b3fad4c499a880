"""Arrays of long numbers that share one scale and one bound on their error.

Without a precision the numbers are exact integers. With one, each product is cut to that many bits
of the largest, and the error is carried along in integer arithmetic.

Import this module late: Numba is slow to load.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import isqrt

import numpy as np
from flint import acb, arb

from proofs.arithmetic import limbs
from proofs.arithmetic.columns import Array
from proofs.arithmetic.limbs import BITS, HALF
from proofs.arithmetic.threads import in_slices
from proofs.errors import Undecided

IN_A_ROW = np.empty(0, dtype=np.int64)


@dataclass(frozen=True)
class Fixed:
    """Each entry is a vector of real or complex numbers; most vectors have one term."""

    limbs: Array
    """With the axes (term, part, limb, entry); the parts are the real and the imaginary one."""
    exponent: int
    """The unit is 2^(27 exponent)."""
    error: int
    """In units, a bound on the distance of each number from the one that it stands for."""
    bound: int
    """In units, a bound on the modulus of each number."""
    codes: Array | None = None
    """If set, the entries are those at these places."""

    def __len__(self) -> int:
        return int(self.limbs.shape[-1]) if self.codes is None else len(self.codes)

    def at(self, codes: Array) -> Fixed:
        return replace(self, codes=np.ascontiguousarray(codes, dtype=np.int64))

    @cached_property
    def term_bounds(self) -> list[int]:
        return [measured(term[None], 0, 0).bound for term in self.limbs]

    def gathered(self) -> Array:
        return self.limbs if self.codes is None else self.limbs[..., self.codes]

    def planes(self) -> Array:
        return self.limbs.reshape(-1, *self.limbs.shape[2:])

    def total(self) -> list[int]:
        """The sum of the entries, in units: its real part, and any imaginary one."""
        (sums,) = self.gathered().sum(axis=-1, dtype=np.int64).tolist()
        return [sum(limb << BITS * k for k, limb in enumerate(part)) for part in sums]

    def balls(self) -> list[acb]:
        (parts,) = self.gathered().astype(object)
        weights = np.array([1 << BITS * k for k in range(parts.shape[1])], dtype=object)
        numbers = (weights @ parts).T.tolist()
        return [ball_of(number, self.error, self.exponent) for number in numbers]


def ball_of(parts: Sequence[int], error: int, exponent: int) -> acb:
    real, imaginary = (*parts, 0)[:2]
    radius = arb(0, arb(error).abs_upper())
    return acb(real + radius, imaginary + radius) * arb(2) ** (BITS * exponent)


def length_for(bound: int) -> int:
    """The limbs that hold any integer up to ``bound`` in size."""
    return (bound.bit_length() + 1) // BITS + 1


def measured(array: Array, exponent: int, error: int) -> Fixed:
    """These limbs with a close bound, and without the highest ones if they are all 0."""
    length = array.shape[2]
    while length > 1 and not array[:, :, length - 1].any():
        length -= 1
    array = np.ascontiguousarray(array[:, :, :length])
    top = limbs.peak(array.reshape(-1, *array.shape[2:]))
    bound = top if length <= 2 else (top + 1) << BITS * (length - 2)
    if array.shape[1] == 2:
        bound = isqrt(2 * bound**2) + 1
    return Fixed(array, exponent, error, bound)


def of_integers(numbers: Array, exponent: int = 0, error: int = 0) -> Fixed:
    """From integers of any size, with the axes (term, part, entry)."""
    length = length_for(int(np.abs(numbers).max()))
    rest = numbers.astype(object if length * BITS > 62 else np.int64)
    array = np.empty((*numbers.shape[:2], length, numbers.shape[2]), dtype=np.int32)
    for k in range(length):
        rest = rest + HALF
        array[:, :, k] = (rest & (2 * HALF - 1)) - HALF
        rest = rest >> BITS
    return measured(array, exponent, error)


def of_balls(balls: Array, bits: int, exponent: int | None = None) -> Fixed:
    """From complex balls with the axes (term, entry): to ``bits`` bits, or in a given unit."""
    entries = [acb(ball) for ball in balls.flat]
    size = max(ball.abs_upper() for ball in entries)
    radius = max(ball.rad() for ball in entries)
    if not all(ball.is_finite() for ball in entries):
        raise Undecided("a kernel has no finite enclosure")
    if exponent is None:
        mantissa, power = size.man_exp()
        exponent = (int(power) + int(mantissa).bit_length() - bits) // BITS
    scale = arb(2) ** (-BITS * exponent)
    parts = [[_in_units(ball.real, exponent) for ball in entries]]
    imaginary = max(ball.imag.abs_upper() for ball in entries)
    if imaginary * scale > 1 and imaginary > 4 * radius:
        parts.append([_in_units(ball.imag, exponent) for ball in entries])
        imaginary = arb(0)
    error = _in_units(((radius + imaginary) * scale).abs_upper(), 0) + 3
    numbers = np.array(parts, dtype=object).reshape(len(parts), *balls.shape)
    return of_integers(numbers.swapaxes(0, 1), exponent, error)


def _in_units(ball: arb, exponent: int) -> int:
    """The midpoint, rounded down."""
    mantissa, power = ball.mid().man_exp()
    shift = int(power) - BITS * exponent
    return int(mantissa) << shift if shift >= 0 else int(mantissa) >> -shift


def product(a: Fixed, b: Fixed, bits: int | None) -> Fixed:
    """Entry by entry, the inner product of the vectors."""
    terms, a_parts, a_length, _ = a.limbs.shape
    _, b_parts, b_length, _ = b.limbs.shape
    recipe = [
        ((p + q) % 2, term * a_parts + p, term * b_parts + q, -1 if p and q else 1)
        for term in range(terms)
        for p in range(a_parts)
        for q in range(b_parts)
    ]
    bound = terms * a.bound * b.bound
    error = terms * (a.bound * b.error + b.bound * a.error + a.error * b.error)
    drop = 0 if bits is None else max(0, (bound.bit_length() - bits) // BITS)
    if drop:
        rounding = len(recipe) * min(a_length, b_length) + 1
        error = (error >> BITS * drop) + 1 + rounding
        bound = (bound >> BITS * drop) + 1 + rounding
    out = np.empty((max(a_parts, b_parts), length_for(bound), len(a)), dtype=np.int32)
    a_codes, b_codes = (IN_A_ROW if x.codes is None else x.codes for x in (a, b))
    operands = a.planes(), a_codes, b.planes(), b_codes
    in_slices(partial(limbs.combine, out, *operands, np.array(recipe), drop), len(a))
    return _without_noise(measured(out[None], a.exponent + b.exponent + drop, error))


def _without_noise(x: Fixed) -> Fixed:
    """A complex array as a real one, if its imaginary part is no more than its error."""
    if x.limbs.shape[1] == 1 or x.limbs[0, 1, -1].any():
        return x
    imaginary = measured(x.limbs[:, 1:], 0, 0).bound
    if imaginary > x.error:
        return x
    return measured(x.limbs[:, :1], x.exponent, x.error + imaginary)


def polynomials(coefficients: Fixed, pieces: Array, arguments: Array, scale: int) -> Fixed:
    """At each entry, polynomial ``pieces`` at ``arguments`` / 2^(27 scale).

    The terms of ``coefficients`` are the powers, and its entries the pieces. With a scale, which
    is 1 or 2, no argument may be past 1 in size.
    """
    powers, parts, length, _ = coefficients.limbs.shape
    reach = 1 if scale else int(np.abs(arguments).max()) + 1
    used = powers
    while used > 1 and coefficients.term_bounds[used - 1] <= (2 if scale else 0):
        used -= 1
    lengths = np.empty(used, dtype=np.int64)
    bound = 0
    for power in reversed(range(used)):
        bound = bound * reach + coefficients.term_bounds[power] + 2
        lengths[power] = length_for(bound)
    padded = np.zeros((parts, powers, max(length, lengths[0]), len(coefficients)), np.int32)
    padded[:, :, :length] = coefficients.limbs.swapaxes(0, 1)
    out = np.empty((parts, lengths[0], len(arguments)), dtype=np.int32)
    for part in range(parts):
        loop = partial(limbs.horner, out[part], padded[part], lengths, pieces, arguments, scale)
        in_slices(loop, len(arguments))
    error = powers * (coefficients.error + 4) if scale else 0
    return measured(out[None], coefficients.exponent, error)


def of_words(words: Array, exponent: int, error: int) -> Fixed:
    """From limbs of up to 62 bits, with the axes (part, limb, entry)."""
    length = words.shape[1] + 2
    parts = [limbs.carried(part, length) for part in words]
    array = parts[0][None] if len(parts) == 1 else np.array(parts)
    return measured(array[None], exponent, error)


def rounded(x: Fixed, exponent: int) -> Fixed:
    """The same numbers in a unit that is no finer."""
    drop = exponent - x.exponent
    if drop <= 0:
        return x
    kept = x.limbs[:, :, drop:] if drop < x.limbs.shape[2] else np.zeros_like(x.limbs[:, :, :1])
    return measured(np.ascontiguousarray(kept), exponent, (x.error >> BITS * drop) + 2)


def total_of(summands: Sequence[Fixed]) -> Fixed:
    """The sum of some arrays of numbers, in the coarsest of their units."""
    exponent = max(x.exponent for x in summands)
    alike = [rounded(x, exponent) for x in summands]
    parts, length, count = np.max([x.limbs.shape[1:] for x in alike], axis=0)
    words = np.zeros((parts, length, count), dtype=np.int64)
    for x in alike:
        words[: x.limbs.shape[1], : x.limbs.shape[2]] += x.limbs[0]
    return of_words(words, exponent, sum(x.error for x in alike))
