"""The law of a ridge's sum, and the short Fourier series that is closest to its profile there."""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from proofs.arithmetic.columns import Array
from proofs.errors import NotSeparable
from proofs.functions.branches import X, branches
from proofs.ridges.meshes import breaks_of, mesh, values_of
from proofs.ridges.structure import Pole, Ridge, T

_NOISE = 1e-15
"""Of a convolution by transforms, relative to the largest mass."""

_FAR = 1000
"""How far the range of an unbounded sum is searched for poles, in widths of its resolved part."""

_PERIODS = (5.5, 7, 9, 12, 16, 22, 32)
"""In standard deviations of the sum."""

_DAMPING = 1e-13
"""It keeps the coefficients small, since their squares multiply the rounding of the kernels."""


class Density(NamedTuple):
    places: Array
    masses: Array
    ends: tuple[float, float] = (-np.inf, np.inf)
    """Of the whole range of the sum, also where its mass is too small to be resolved."""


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
    below, above = (any(_is_unbounded(way * a) for _, a in summands) for way in (-1, 1))
    ends = lowest - _FAR * width * below, lowest + width + _FAR * width * above
    return Density(inside, masses[first : last + 1].clip(0), ends)


def _is_unbounded(a: sp.Expr) -> bool:
    """Whether it still rises very near a break."""
    near, nearer = (np.add.outer(breaks_of(a), [-gap, gap]) for gap in (2.0**-30, 2.0**-44))
    inside = (near > 0) & (near < 1)
    first, second = values_of(a, near[inside]), values_of(a, nearer[inside])
    return bool((second - first > 0.01 * np.abs(first) + 1e-3).any())


def _require_no_pole(profile: sp.Expr, ends: tuple[float, float], power: int) -> None:
    """A pole where the sum has little mass would escape every grid."""
    low, width = sp.Rational(ends[0]), sp.Rational(ends[1] - ends[0])
    for part in profile.atoms(sp.Pow):
        if part.exp.is_nonnegative or not part.base.has(T):
            continue
        for place in breaks_of(1 / part.base.xreplace({T: low + width * X}))[1:-1]:
            pole = float(low + width * place)
            if min(pole - ends[0], ends[1] - pole) < 1e-9 * (1 + abs(pole)):
                continue  # at an end, the sum may have so little mass that all is well
            gaps = np.array([[-1e-6, 1e-6], [-1e-10, 1e-10]]) * (1 + abs(pole))
            near, nearer = np.abs(values_of(profile, pole + gaps, T)).max(axis=1)
            if nearer > near * 1e4 ** (0.9 / power):
                raise Pole(f"it has a pole where its sum is {pole:.6g}")


def _require_no_atom_at_a_jump(ridge: Ridge) -> None:
    has_atoms = all(any(not b.expr.has(X) for b in branches(a)) for _, a in ridge.summands)
    if has_atoms and ridge.profile.has(sp.Heaviside, sp.floor):
        raise NotSeparable("its sum may sit on a jump with a positive probability")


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
    _require_no_atom_at_a_jump(ridge)
    _require_no_pole(ridge.profile, density.ends, power)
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
