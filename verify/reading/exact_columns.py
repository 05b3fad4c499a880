"""The exact coordinates that a column of decimals, doubles or whole numbers stands for."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from numerics.randomness.constants import Array
from proofs.arithmetic.columns import objects
from verify.designs.listed import Listed
from verify.errors import InputError
from verify.reading.cells import value
from verify.reading.snapping import Snap, snap
from verify.reading.table import Column
from verify.wording import phrase

DOUBLE = 2.0**-51
"""What a few operations in doubles may cost."""

_SAMPLE = 4096
_FINE_ENOUGH_FOR_ONE = 1e-4
_FEWEST_BITS = 8


class Exact(NamedTuple):
    numerators: Array
    denominator: int
    remark: str = ""
    """What was done to the values."""


def rounding_of(columns: Sequence[Column], values: Array) -> float:
    """Half a unit of the last place. Smaller values may show more places, so they are not asked."""
    if all(column.is_binary for column in columns):
        types = (column.values.dtype for column in columns if column.values is not None)
        return max([DOUBLE, *(float(np.finfo(kind).eps) for kind in types if kind.kind == "f")])

    def places(cell: str) -> int:
        mantissa, _, exponent = cell.lower().partition("e")
        return len(mantissa.partition(".")[2]) - int(exponent or 0)

    count = max(16, 16 * _SAMPLE // len(columns))
    cells = np.array([column.cells(count) for column in columns], dtype=object).T
    large = cells[(values[:count] >= 0.1) & (values[:count] < 1)]
    most = max(map(places, large if large.size else cells.ravel()))
    # Later rows may have more places, as those of a sequence have.
    while most < 15 and not any("/" in x for x in cells[0]) and not _have_places(values, most):
        most += 1
    are_singles = most > 8 and bool(np.all(values.astype(np.float32) == values))
    if are_singles and np.any(values * 2**24 % 1):
        return 2.0**-23
    if most in (8, 9) and _are_printed_singles(values):
        return 2.0**-23
    return 0.5 * 10.0 ** -max(most, 0) + DOUBLE


def _are_printed_singles(values: Array) -> bool:
    """Above 1/4, at most a third of all decimals of 8 places are the shortest text of a single."""
    large = np.unique(values[values >= 0.25])[:200]
    shortest = [float(str(single)) for single in large.astype(np.float32)]
    return len(large) >= 7 and shortest == large.tolist() and bool(np.any(large * 2**16 % 1))


def _have_places(values: Array, places: int) -> bool:
    return bool(((values.round(places) == values) | (values < 0.1)).all())


def exact_column(column: Column, tolerance: float, snapping: bool) -> Exact:
    assert column.values is not None
    values = column.values.astype(np.float64)
    sample = column.cells(_SAMPLE)
    is_rounded = snapping and not any("/" in cell for cell in sample)
    literally = phrase(command="--no-snap", python="snap=False, or `points` for an array,")
    literally = f"; {literally} reads the digits literally"
    found = snap(values, tolerance) if is_rounded else None
    # A value that reads as 1 wraps only if rounding can have carried it there.
    if found and (values.max() < 1 or (found.shifted and found.moved > 0)):
        if not _literally_on(found, values, None if column.is_binary else sample):
            grid = f"the {'shifted ' * found.shifted}grid of multiples of 1/{found.grid}"
            remark = f"snapped to {grid}, each within its rounding{literally}"
            return Exact(found.numerators, found.denominator, remark)
        if not found.shifted:
            return Exact(found.numerators, found.denominator)
    if (column.is_binary or (is_rounded and tolerance < 1.2 * DOUBLE)) and values.max() < 1:
        words = values * 2.0**64
        if is_rounded or not np.any(words % 1):
            unchanged = not values.any() or (column.is_binary and not np.any(words % 1))
            remark = "" if unchanged else f"read as binary fractions of 64 digits{literally}"
            return Exact(np.rint(words).astype(np.uint64), 2**64, remark)
    exact = _as_written(column, values)
    ones = values == 1
    is_by_rounding = is_rounded and not found and 2 * DOUBLE < tolerance <= _FINE_ENOUGH_FOR_ONE
    if is_by_rounding and 0 < ones.sum() <= 2 + 10 * len(values) * tolerance:
        return _below_one(exact, ones, tolerance)
    return exact


def _below_one(exact: Exact, ones: Array, tolerance: float) -> Exact:
    """A 1 goes to the middle of the values that round to it."""
    steps = round(2 / (tolerance - DOUBLE))
    numerators = exact.numerators.astype(object) * steps
    numerators[ones] -= exact.denominator
    remark = f"read with 1 - 1/{steps} in place of each 1, which only rounding can have made"
    return Exact(numerators, exact.denominator * steps, remark)


def _as_written(column: Column, values: Array) -> Exact:
    if column.is_short:
        for places in range(16):
            if (values.round(places) == values).all():
                return Exact(np.rint(values * 10**places).astype(np.uint64), 10**places)
    if column.is_binary:
        literal = list(map(Fraction, values.tolist()))
    else:
        cells = column.cells(None)
        if not any("/" in cell for cell in cells):
            return _of_decimals(cells)
        literal = list(map(value, cells))
    listed = Listed.of_rows([[x] for x in literal])
    return Exact(listed.columns[0], listed.denominators[0])


def _of_decimals(cells: Sequence[str]) -> Exact:
    """Without a fraction for each, which would take ten times as long."""
    digits = []
    for cell in cells:
        if len(cell) > 1200:
            value(cell)  # refuses it
        mantissa, _, exponent = cell.lower().partition("e")
        whole, _, tail = mantissa.partition(".")
        digits.append((int(whole + tail), len(tail) - int(exponent or 0)))
    most = max(0, *(places for _, places in digits))
    return Exact(objects([k * 10 ** (most - places) for k, places in digits]), 10**most)


def _literally_on(found: Snap, values: Array, sample: Sequence[str] | None) -> bool:
    """Whether the values, as written, lie exactly on the grid or on a shift of it."""
    if not found.shifted and found.moved > 0:
        return False
    if sample is None:
        return found.grid.bit_count() == 1 and len(np.unique(values * found.grid % 1)) == 1
    offset = value(sample[0]) * found.grid % 1 if found.shifted else 0
    return all(value(cell) * found.grid % 1 == offset for cell in set(sample))


def whole_columns(name: str, columns: Sequence[Column], denominator: int | None) -> list[Exact]:
    """Whole coordinates over their denominator; none if the table is not of that kind."""
    are_whole = all(column.is_whole for column in columns)
    if not are_whole and denominator is not None:
        raise InputError(f"{name} does not hold whole numbers, so it takes no denominator")
    if not are_whole:
        return []
    listed = list(map(_integers, columns))
    least, most = min(map(min, listed)), max(map(max, listed))
    if least < 0 or (denominator is None and most < 2):
        return []
    first = 0
    if denominator is None:
        first, denominator = _guessed_scale(name, least, most, len(listed[0]))
    elif most >= denominator:
        raise InputError(f"{name} holds {most}, which is not below the denominator {denominator}")
    how = "(k - 1)" if first else "k"
    remark = (
        f"whole numbers k, and were read as {how}/{denominator}; file(path, denominator=N) chooses "
        "another scale"
    )
    return [Exact(objects([k - first for k in own]), denominator, remark) for own in listed]


def _integers(column: Column) -> list[int]:
    assert column.values is not None
    if column.is_binary or np.abs(column.values).max() < 2**53:
        return list(map(int, column.values.tolist()))
    return [int(value(cell)) for cell in column.cells(None)]


def _guessed_scale(name: str, least: int, most: int, n: int) -> tuple[int, int]:
    """The number that stands for 0, and the denominator."""
    if least == 0 and most < n:
        return 0, most + 1
    if least == 1 and most <= n:
        return 1, most  # ranks, or the levels of an array
    bits = most.bit_length()
    # The words of a generator come close to a power of 2.
    if n >= 4 and bits >= _FEWEST_BITS and most >= max(0.7, 1 - 4 / n) * 2**bits:
        return 0, 2**bits
    raise InputError(
        f"{name} holds whole numbers from {least} to {most}, whose scale is not evident. For "
        "coordinates write file(path, denominator=N), and for a generating vector "
        'file(path, n=N, format="vector")'
    )
