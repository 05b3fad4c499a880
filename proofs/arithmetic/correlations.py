"""For all d at once, the sum over c of a(c) b(c + d), in long arithmetic.

Import this module late: Numba is slow to load.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy import uint64
from scipy import fft

from proofs.arithmetic import fixed_point
from proofs.arithmetic.columns import Array
from proofs.arithmetic.compilation import compiled
from proofs.arithmetic.fixed_point import Fixed
from proofs.arithmetic.limbs import BITS, walsh_transform
from proofs.arithmetic.threads import in_threads, thread_count
from proofs.errors import Undecided

Pairs = Sequence[tuple[Fixed, Fixed]]
"""Pairs of arrays of one length and one unit, whose correlations are added up."""

_DIGIT = BITS // 3
_FFT_ERROR = 16 * 2.0**-53
"""For each level of the transforms, relative to the product of the Euclidean norms.

Percival (2003) proves a constant of about 13 for a convolution by transforms of radix 2.
"""


def _transformed(x: Fixed) -> Fixed:
    words = x.limbs[0].astype(np.int64)
    rows = words.reshape(-1, len(x))
    for _ in in_threads(partial(walsh_transform, row) for row in rows):
        pass
    return fixed_point.of_words(words, x.exponent, 0)


def _inherited_error(pairs: Pairs) -> int:
    """What the errors of the entries do to each sum, in the unit of a product."""
    return sum(
        len(a) * (a.bound * b.error + b.bound * a.error + a.error * b.error) for a, b in pairs
    )


def dyadic_correlation(pairs: Pairs, tolerance: int) -> Fixed:
    """Indices are added without carries. The result is n times too large.

    Rounding moves the mean over c by about 2^tolerance.
    """
    unit = tolerance + len(pairs[0][0]).bit_length() - 10
    products = []
    for a, b in pairs:
        spectrum = _transformed(a)
        other = spectrum if b is a else _transformed(b)
        top = (spectrum.bound * other.bound).bit_length() + BITS * (a.exponent + b.exponent)
        products.append(fixed_point.product(spectrum, other, top - unit))
    spectrum = fixed_point.total_of(products)
    a, b = pairs[0]
    inherited = _inherited_error(pairs) >> BITS * (spectrum.exponent - a.exponent - b.exponent)
    result = _transformed(spectrum)
    return Fixed(
        result.limbs, result.exponent, len(a) * (spectrum.error + inherited + 1), result.bound
    )


def _digits(x: Fixed, skipped: int) -> Array:
    """Digits of 9 bits, a third of a limb, so that their correlations are exact in floats."""
    _, parts, length, n = x.limbs.shape
    count = min(3 * length, (x.bound.bit_length() + 1) // _DIGIT + 1)
    digits = np.zeros((max(1, count - skipped), n, parts))
    for part in range(parts):
        for place in range(skipped, count):
            _digit(digits[place - skipped], part, x.limbs[0, part, place // 3], place % 3)
    return digits.view(complex if parts == 2 else float)[..., 0]


@compiled
def _digit(out: Array, part: int, limbs: Array, place: int) -> None:
    half = 1 << (_DIGIT - 1)
    # Adding half the base at each lower place makes the digits signed.
    lift = half + (half << _DIGIT)
    mask, offset = (-1, 0) if place == 2 else (2 * half - 1, half)
    for i in range(len(limbs)):
        out[i, part] = (((limbs[i] + lift) >> _DIGIT * place) & mask) - offset


@compiled
def _add_spectra(total: Array, a: Array, b: Array, lowest: int) -> None:
    """Long multiplication of conj(a) by b at each frequency, from place ``lowest`` up."""
    for start in range(0, a.shape[1], 256):
        for p in range(len(a)):
            for q in range(max(0, lowest - p), len(b)):
                for i in range(uint64(start), uint64(min(start + 256, a.shape[1]))):
                    total[p + q - lowest, i] += a[p, i].conjugate() * b[q, i]


def cyclic_correlation(pairs: Pairs, tolerance: int) -> Fixed:
    """Indices are added modulo the length. Rounding moves the mean over c by about 2^tolerance."""
    a, b = pairs[0]
    n = len(a)
    size = n if n & (n - 1) == 0 else 1 << (2 * n).bit_length()
    exponent = a.exponent + b.exponent
    # Places count digits from the unit of a product.
    allowed = tolerance - BITS * exponent
    largest = [max(pair[side].bound for pair in pairs).bit_length() for side in (0, 1)]
    a_skipped, b_skipped = (
        max(0, min(allowed - other, own) // _DIGIT) for own, other in (largest, largest[::-1])
    )
    lowest = max(a_skipped + b_skipped, (allowed - 12) // _DIGIT)
    places = max(1, sum((bits + 1) // _DIGIT for bits in largest) + 1 - lowest)

    real = all(x.limbs.shape[1] == 1 for pair in pairs for x in pair)
    forward, backward = (fft.rfft, fft.irfft) if real else (fft.fft, fft.ifft)
    total = np.zeros((places, size // 2 + 1 if real else size), dtype=complex)
    # At each place, the sum of the products of the digits' norms.
    norms = np.zeros(lowest + places + 2)
    for a, b in pairs:
        left = _digits(a, a_skipped)
        right = left if b is a else _digits(b, b_skipped)
        own = np.convolve(_norms(left), _norms(right))
        norms[a_skipped + b_skipped :][: len(own)] += own
        second = forward(right, size, workers=thread_count())
        first = second if real and b is a else forward(left.conj(), size, workers=thread_count())
        _add_spectra(total, first, second, lowest - a_skipped - b_skipped)
    terms = len(pairs) * len(norms)
    if norms.max() * (_FFT_ERROR * size.bit_length() + terms * 2.0**-53) >= 0.25:
        raise Undecided("the correlation is too long to be exact; ask for fewer digits")

    drop = lowest // 3
    words = np.zeros((1 if real else 2, places // 3 + 2, n), dtype=np.int64)
    for start in range(0, places, 4):
        rows = backward(total[start : start + 4], size, workers=thread_count())
        for place, sums in enumerate(rows, lowest + start):
            if size > n:  # the lags below 0 wrap around
                sums = sums[:n] + sums[-n:]
            for part, values in zip(words, (sums,) if real else (sums.real, sums.imag)):
                part[place // 3 - drop] += np.rint(values).astype(np.int64) << _DIGIT * (place % 3)

    cut = [
        (_with_error(a, 2 << _DIGIT * a_skipped), _with_error(b, 2 << _DIGIT * b_skipped))
        for a, b in pairs
    ]
    dropped = sum(int(2 * norms[place] + 1) << _DIGIT * place for place in range(lowest))
    error = ((_inherited_error(cut) + dropped) >> BITS * drop) + 1
    return fixed_point.of_words(words, exponent + drop, error)


def _norms(digits: Array) -> Array:
    rows = digits.view(float)
    return np.asarray(np.sqrt(np.einsum("ki,ki->k", rows, rows)))


def _with_error(x: Fixed, more: int) -> Fixed:
    return replace(x, error=x.error + more)
