"""A table of points, from text or from an array, as an exact point set."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import gcd
from typing import Any, cast

import numpy as np

from numerics.randomness.constants import Array
from verify import limits
from verify.designs import arguments as check
from verify.designs.design import Design
from verify.designs.listed import Listed, points
from verify.errors import InputError, shorten
from verify.reading.columns import coordinate_columns
from verify.reading.exact_columns import exact_column, rounding_of, whole_columns
from verify.reading.table import Column, Table, column_of, floats_of
from verify.reading.unnamed_columns import content_notes, shape_notes, wide_notes
from verify.wording import option


@dataclass(frozen=True)
class Choices:
    """Those of ``file``."""

    n: int | None = None
    s: int | None = None
    snap: bool = True
    transpose: bool | None = False
    denominator: int | None = None


def design_from_values(given: object) -> Design:
    """An array or a data frame with a point in each row, read as it would be from a file."""
    if hasattr(given, "columns") and np.size(cast(Any, given)):
        name = "the data frame"
        design = design_from_table(table_of_frame(given), Choices())
    else:
        array = np.asarray(given)
        if array.dtype.kind not in "fiu":
            return points(array)
        if not array.size:
            raise InputError("the array is empty")
        name = "the array"
        design = design_from_array(name, array, Choices())
    return design.remarked(*wide_notes(name, design.count, design.s, "pass its transpose"))


def table_of_frame(frame: Any) -> Table:
    columns = []
    for place, label in enumerate(frame.columns, 1):
        entries = np.asarray(frame[label])
        if entries.ndim != 1:
            raise InputError(f"the data frame has two columns named {shorten(label)}")
        cells = partial(_texts, entries)
        if entries.dtype.kind in "fiu":
            columns.append(Column(place, str(label), entries, cells, is_binary=True))
        else:
            columns.append(column_of("the data frame", place, str(label), cells(None)))
    return Table("the data frame", columns, range(1, len(frame) + 1), has_brackets=True)


def _texts(entries: Array, count: int | None) -> list[str]:
    return list(map(str, entries[:count].tolist()))


def design_from_array(name: str, array: Array, choices: Choices) -> Design:
    if array.ndim == 3 and len(array) == 1:
        array = array[0]
    if array.ndim not in (1, 2):
        raise InputError(
            f"{name} has shape {array.shape}, not (n, s); for replicates of a sampler use `audit`"
        )
    rows = array.reshape(len(array), -1)
    _check_size(name, rows.size)
    notes = shape_notes(name, *rows.shape, choices.transpose)
    columns = [
        Column(j + 1, None, values, partial(_texts, values), is_binary=True)
        for j, values in enumerate(rows if choices.transpose else rows.T)
    ]
    return _design(name, columns, lambda i: f"row {i + 1}", notes, choices)


def design_from_table(table: Table, choices: Choices) -> Design:
    if table.has_brackets and len(table.blocks) > 1:
        raise InputError(f"{table.name} holds several sets of points; for replicates use `audit`")
    columns = coordinate_columns(table, table.columns)
    rows = len(table.lines)
    _check_size(table.name, rows * len(columns))
    notes = list(table.notes)
    if len(table.blocks) > 1 and len(set(table.blocks)) == 1 and table.blocks[0] > 1:
        notes.append(
            f"The {len(table.blocks)} blocks of rows were read as one set; if they are replicates, "
            "use `audit`."
        )
    if columns[0].name is None:
        notes += shape_notes(table.name, rows, len(columns), choices.transpose)
        notes += content_notes(table, columns)
    elif choices.transpose is None:
        notes += wide_notes(table.name, rows, len(columns), f"add {option('transpose', True)}")
    if choices.transpose:
        columns = _transposed(columns)
    return _design(table.name, columns, lambda i: f"line {table.lines[i]}", notes, choices)


def _check_size(name: str, size: int) -> None:
    if size > limits.LISTED_COORDINATES:
        raise InputError(f"{name} has {size} numbers, and the limit is 2^26")


def _transposed(columns: Sequence[Column]) -> list[Column]:
    is_binary = all(column.is_binary for column in columns)
    rows = zip(floats_of(columns), zip(*(column.cells(None) for column in columns)))
    return [
        Column(k, None, values, partial(_first, cells), is_binary=is_binary)
        for k, (values, cells) in enumerate(rows, 1)
    ]


def _first(cells: Sequence[str], count: int | None) -> Sequence[str]:
    return cells[:count]


def _design(
    name: str,
    columns: Sequence[Column],
    place: Callable[[int], str],
    notes: list[str],
    choices: Choices,
) -> Design:
    def outside(i: int, j: int) -> InputError:
        cell = columns[j].cells(i + 1)[i]
        row, coordinate = (j, i) if choices.transpose else (i, j)
        return InputError(
            f"{name}, {place(row)}, coordinate {coordinate + 1}: {shorten(cell)} is not in [0, 1); "
            "scale the points to the unit cube, write 1 as 0, and separate decimal commas by "
            "semicolons"
        )

    values = floats_of(columns)
    rows, width = values.shape
    for size, asked, available in (("n", choices.n, rows), ("s", choices.s, width)):
        if asked is not None and asked > available:
            raise InputError(
                f"{name} has {rows} points in {width} dimensions, so {size} cannot be {asked}"
            )
    kept = check.dimension(choices.s or width)
    if whole := whole_columns(name, columns, choices.denominator):
        exact = whole[:kept]
    else:
        if len(bad := np.argwhere(~((values >= 0) & (values <= 1)))):
            raise outside(*bad[0])
        tolerance = rounding_of(columns, values)
        exact = [exact_column(column, tolerance, choices.snap) for column in columns[:kept]]
    listed = []
    remarks: dict[str, list[int]] = {}
    for j, (numerators, denominator, remark) in enumerate(exact):
        if (ones := numerators >= denominator).any():
            raise outside(int(ones.argmax()), j)
        numerators = numerators[: choices.n]
        common = gcd(denominator, int(np.gcd.reduce(numerators)))
        listed.append(
            (numerators // common if numerators.any() else numerators, denominator // common)
        )
        if remark:
            remarks.setdefault(remark, []).append(j + 1)
    for remark, own in remarks.items():
        which = f" of x{', x'.join(map(str, own[:8]))}{', ...' * (len(own) > 8)}"
        notes = [*notes, f"The values{which * (len(own) < kept)} were {remark}."]
    numerators_of, denominators = zip(*listed)
    return Listed(numerators_of, denominators, remarks=tuple(notes))
