"""The law of a ridge's sum, and the short Fourier series that is closest to its profile there."""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from proofs.arithmetic.columns import Array
from proofs.errors import NotSeparable
from proofs.ridges.meshes import breaks_of, mesh, values_of
from proofs.ridges.structure import Ridge, T

_NOISE = 1e-15
"""Of a convolution by transforms, relative to the largest mass."""

_PERIODS = (5.5, 7, 9, 12, 16, 22, 32)
"""In standard deviations of the sum."""

_DAMPING = 1e-13
"""It keeps the coefficients small, since their squares multiply the rounding of the kernels."""


class Density(NamedTuple):
    places: Array
    masses: Array


class Series(NamedTuple):
    """The profile is the constant, Re(c_k exp(i k frequency t)) for each k >= 1, and a residual."""

    constant: float
    frequency: float
    coefficients: Array
    density: Density
    residual: Array


@lru_cache(maxsize=4)
def density_of(summands: tuple[tuple[int, sp.Expr], ...], bins: int) -> Density:
    """Each summand is shared out between the two nearest places of a grid, which keeps its mean."""
    from scipy import fft

    laws = []
    for a, times in Counter(a for _, a in summands).items():
        nodes, weights, _ = mesh(breaks_of(a), 1 << 14, 4)
        laws.append((values_of(a, nodes).ravel(), weights.ravel(), times))
    lowest = sum(values.min() * times for values, _, times in laws)
    width = sum(np.ptp(values) * times for values, _, times in laws)
    if not width:
        raise NotSeparable("its sum is constant")
    step = width / bins
    size = fft.next_fast_len(bins + 2 * len(summands) + 2, real=True)
    spectrum = np.ones(size // 2 + 1, dtype=complex)
    for values, weights, times in laws:
        below, share = np.divmod((values - values.min()) / step, 1)
        index = below.astype(np.int64)
        masses = np.bincount(index, weights * (1 - share), size)
        masses += np.bincount(index + 1, weights * share, size)
        spectrum *= fft.rfft(masses) ** times
    masses = fft.irfft(spectrum, size)
    first, last = np.flatnonzero(masses > _NOISE * len(summands) * masses.max())[[0, -1]]
    places = lowest + step * np.arange(first, last + 1)
    # At the very end of its range a profile may be undefined.
    inside = places.clip(lowest + step / 4, lowest + width - step / 4)
    return Density(inside, masses[first : last + 1].clip(0))


def _require_spread(density: Density, values: Array, power: int) -> None:
    """A pole or a heavy tail would make every refinement miss the same mass."""
    centre = density.masses @ values
    shares = density.masses * np.abs(values - centre) ** power
    if not np.ptp(values):
        raise NotSeparable("it is constant wherever its sum has mass enough to be resolved")
    in_tails = shares[density.masses < 1e4 * _NOISE * density.masses.max()].sum()
    if max(shares.max(), 100 * in_tails) > shares.sum() / 100:
        what = "variance" if power == 2 else "mean"
        raise NotSeparable(f"its {what} sits at a pole, a narrow peak or a far tail of its sum")


def _fit(density: Density, values: Array, frequency: float, terms: int) -> tuple[Array, Array]:
    """By weighted least squares: the coefficients from -terms to terms, and the residual."""
    from scipy.linalg import toeplitz

    turn = np.exp(1j * frequency * density.places)
    weighted = (density.masses * values).astype(complex)
    masses = density.masses.astype(complex)
    power = np.ones_like(turn)
    characteristic, moments = [], []
    for k in range(2 * terms + 1):
        characteristic.append(masses @ power)
        if k <= terms:
            moments.append(weighted @ power)
        power *= turn
    gram = toeplitz(np.conj(characteristic)) + _DAMPING * np.eye(2 * terms + 1)
    right = np.concatenate([moments[:0:-1], np.conj(moments)])
    coefficients = np.linalg.solve(gram, right)
    # Rounding leaves the two halves not quite conjugate.
    coefficients = (coefficients + coefficients[::-1].conj()) / 2
    series = np.zeros_like(turn)
    for c in coefficients[:terms:-1]:
        series += 2 * c
        series *= turn
    return coefficients, values - series.real - coefficients[terms].real


@lru_cache(maxsize=16)
def series_of(ridge: Ridge, terms: int, power: int) -> Series:
    """With the period that leaves the least. The profile's ``power`` must be integrable."""
    density = density_of(ridge.summands, min(1 << 18, terms << 11) if power == 2 else 1 << 18)
    values = values_of(ridge.profile, density.places, T).astype(float)
    _require_spread(density, values, power)
    centre = density.masses @ values
    values -= centre
    spread = np.sqrt(density.masses @ (density.places - density.masses @ density.places) ** 2)
    stride = 1 + len(values) // (64 * terms)
    coarse = Density(density.places[::stride], density.masses[::stride] * stride)

    def loss(frequency: float) -> float:
        coefficients, residual = _fit(coarse, values[::stride], frequency, terms)
        return float(
            coarse.masses @ residual**2 + _DAMPING * np.vdot(coefficients, coefficients).real
        )

    frequency = min((2 * np.pi / (period * spread) for period in _PERIODS), key=loss)
    coefficients, residual = _fit(density, values, frequency, terms)
    constant = centre + coefficients[terms].real
    return Series(constant, frequency, 2 * coefficients[terms + 1 :], density, residual)
