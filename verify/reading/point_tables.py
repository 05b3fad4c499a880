"""A table of points, from text or from a .npy array, as an exact point set."""

import io
from collections.abc import Callable
from fractions import Fraction
from math import gcd
from typing import Any, cast

import numpy as np

from numerics.randomness.constants import Array
from verify import limits
from verify.designs import arguments as check
from verify.designs.design import Design
from verify.designs.listed import Listed, points
from verify.errors import InputError, shorten
from verify.reading.snapping import Snap, snap
from verify.reading.tables import Table, value
from verify.wording import option, phrase

_DOUBLE = 2.0**-51
"""What a few operations in doubles may cost."""


def read_array(name: str, data: bytes) -> Array:
    try:
        stream = io.BytesIO(data)
        version = np.lib.format.read_magic(stream)
        header = (
            np.lib.format.read_array_header_1_0
            if version == (1, 0)
            else np.lib.format.read_array_header_2_0
        )
        shape, fortran, dtype = header(stream)
        if dtype.kind not in "fiu":
            raise ValueError(f"it holds {dtype}, not real numbers")
        # Reading from the bytes at hand, a header cannot make us allocate what it claims.
        array = np.frombuffer(data, dtype, offset=stream.tell()).reshape(
            shape, order="F" if fortran else "C"
        )
    except Exception as error:  # NumPy's header parser raises many kinds
        raise InputError(
            f"cannot read the array in {name}: {shorten(error, 120)}; save it again with numpy.save"
        ) from None
    if not array.size:
        raise InputError(f"the array in {name} is empty")
    return array


def design_from_values(given: object) -> Design:
    """An array or a data frame with a point in each row, read as it would be from a file."""
    array = np.asarray(given)
    if array.dtype.kind not in "fiu":
        for label in getattr(given, "columns", ()):
            if np.asarray(cast(Any, given)[label]).dtype.kind not in "fiu":
                raise InputError(f"the column {shorten(label)} holds no coordinates; leave it out")
        return points(array)
    if not array.size:
        raise InputError("the array is empty")
    return design_from_array("the array", array, n=None, s=None, snap=True, transpose=False)


def design_from_array(name: str, array: Array, **options: Any) -> Design:
    if array.ndim == 3 and len(array) == 1:
        array = array[0]
    if array.ndim not in (1, 2):
        raise InputError(
            f"{name} has shape {array.shape}, not (n, s); for replicates of a sampler use `audit`"
        )
    values = array.reshape(len(array), -1).astype(np.float64)
    tolerance = (
        max(_DOUBLE, float(np.finfo(array.dtype).eps)) if array.dtype.kind == "f" else _DOUBLE
    )
    return _design(name, values, None, tolerance, lambda i: f"row {i + 1}", [], **options)


def design_from_table(table: Table, **options: Any) -> Design:
    values = table.floats()
    first = values[:, 0]
    if (
        values.shape[1] > 1
        and first.max() >= 1
        and (first == first.round()).all()
        and len(set(first)) == len(first)
        and (len(first) > 1 or first[0] == 1)
    ):
        table.drop_first_column()
        table.notes.append("The first column numbers the rows, and was left out.")
        values = values[:, 1:]
    cells = np.array(table.rows, dtype=object)
    return _design(
        table.name,
        values,
        cells,
        _rounding(cells, values),
        lambda i: f"line {table.lines[i]}",
        table.notes,
        **options,
    )


def _rounding(cells: Array, values: Array) -> float:
    """Half a unit of the last place. Smaller values may show more places, so they are not asked."""

    def places(cell: str) -> int:
        mantissa, _, exponent = cell.lower().partition("e")
        return len(mantissa.partition(".")[2]) - int(exponent or 0)

    large = cells[(values >= 0.1) & (values < 1)]
    most = max(map(places, (large if large.size else cells.ravel())[:100_000]))
    single = (
        most > 8
        and bool(np.all(values.astype(np.float32) == values))
        and bool(np.any(values * 2**24 % 1))
    )
    return 2.0**-23 if single else 0.5 * 10.0 ** -max(most, 0) + _DOUBLE


def _design(
    name: str,
    values: Array,
    cells: Array | None,
    tolerance: float,
    place: Callable[[int], str],
    notes: list[str],
    *,
    n: int | None,
    s: int | None,
    snap: bool,
    transpose: bool | None,
) -> Design:
    if values.size > limits.LISTED_COORDINATES:
        raise InputError(f"{name} has {values.size} numbers, and the limit is 2^26")

    def outside(i: int, j: int) -> InputError:
        i, j = (j, i) if transpose else (i, j)
        return InputError(
            f"{name}, {place(i)}, coordinate {j + 1}: {shorten(original[i, j])} is not in [0, 1); "
            "scale the "
            "points to the unit cube, write 1 as 0, and separate decimal commas by semicolons"
        )

    original = values if cells is None else cells
    if transpose:
        values, cells = values.T, None if cells is None else cells.T
    if len(bad := np.argwhere(~((values >= 0) & (values <= 1)))):
        raise outside(*bad[0])
    rows, width = values.shape
    if transpose is None and width > rows:
        hint = (
            f"{name} has {rows} row{'s' * (rows > 1)} of {width} numbers. If each column is a "
            f"point, add {option('transpose', True)}"
        )
        if width >= max(2 * rows, 4):
            by_rows = phrase(command="--no-transpose", python="transpose=False")
            raise InputError(f"{hint}; if each row is, add {by_rows}")
        notes = [*notes, hint + "."]
    for size, asked, available in (("n", n, rows), ("s", s, width)):
        if asked is not None and asked > available:
            raise InputError(
                f"{name} has {rows} points in {width} dimensions, so {size} cannot be {asked}"
            )
    columns, denominators, remarks = [], [], dict[str, list[int]]()
    for j in range(check.dimension(s or width)):
        numerators, denominator, remark = _column(
            values[:, j], None if cells is None else cells[:, j], tolerance, snap
        )
        if (ones := numerators >= denominator).any():
            raise outside(int(ones.argmax()), j)
        numerators = numerators[:n]
        common = gcd(denominator, int(np.gcd.reduce(numerators)))
        columns.append(numerators // common if numerators.any() else numerators)
        denominators.append(denominator // common)
        if remark:
            remarks.setdefault(remark, []).append(j + 1)
    for remark, own in remarks.items():
        which = (
            "The values"
            if len(own) == len(columns)
            else f"The values of x{', x'.join(map(str, own[:8]))}{', ...' * (len(own) > 8)}"
        )
        literally = phrase(command="--no-snap", python="a file with snap=False")
        notes = [*notes, f"{which} were {remark}; {literally} reads the digits literally."]
    return Listed(tuple(columns), tuple(denominators), remarks=tuple(notes))


def _column(
    values: Array, cells: Array | None, tolerance: float, snapping: bool
) -> tuple[Array, int, str]:
    """Numerators, their denominator, and what was done to get them."""
    rounded = snapping and (cells is None or not any("/" in cell for cell in cells))
    found: Snap | None = snap(values, tolerance) if rounded else None
    # A value that reads as 1 wraps only if rounding can have carried it there.
    if found and (values.max() < 1 or (found.shifted and found.moved > 0)):
        if not _literally_on(found, values, cells):
            grid = f"the {'shifted ' * found.shifted}grid of multiples of 1/{found.grid}"
            return (
                found.numerators,
                found.denominator,
                f"snapped to {grid}, each within its rounding",
            )
        if not found.shifted:
            return found.numerators, found.denominator, ""
    if (cells is None or (rounded and tolerance < 1.2 * _DOUBLE)) and values.max() < 1:
        words = values * 2.0**64
        if rounded or not np.any(words % 1):
            unchanged = cells is None and not np.any(words % 1)
            return (
                np.rint(words).astype(np.uint64),
                2**64,
                "" if unchanged else "read as binary fractions of 64 digits",
            )
    literal = map(Fraction, values.tolist()) if cells is None else map(value, cells)
    listed = Listed.of_rows([[x] for x in literal])
    return listed.columns[0], listed.denominators[0], ""


def _literally_on(found: Snap, values: Array, cells: Array | None) -> bool:
    """Whether the values, as written, lie exactly on the grid or on a shift of it."""
    if not found.shifted and found.moved > 0:
        return False
    if cells is None:
        return found.grid & (found.grid - 1) == 0 and len(np.unique(values * found.grid % 1)) == 1
    offset = value(cells[0]) * found.grid % 1 if found.shifted else 0
    return all(value(cell) * found.grid % 1 == offset for cell in set(cells))
