"""What else a table could mean, above all one without a header.

Each doubt becomes a note or a refusal.
"""

from collections.abc import Sequence

import numpy as np

from numerics.randomness.constants import Array
from verify.errors import InputError
from verify.reading.table import Column, Table, floats_of
from verify.wording import counted_noun, option, phrase


def content_notes(table: Table, columns: Sequence[Column]) -> list[str]:
    """The first row may be a header, and the last column may hold weights."""
    notes = []
    if not table.has_brackets:
        if len(table.columns) == 1:
            notes += _leading_zero(table, columns[0])
        notes += _counting_row(table, columns)
    return notes + _last_as_weights(columns)


def shape_notes(name: str, rows: int, width: int, transpose: bool | None) -> list[str]:
    """A table that is wider than long may have a point in each column."""
    if transpose is not None or width <= rows:
        return []
    hint = (
        f"{name} has {counted_noun(rows, 'row')} of {width} numbers. If each column is a point, "
        f"add {option('transpose', True)}"
    )
    if width >= max(2 * rows, 4):
        by_rows = phrase(command="--no-transpose", python="transpose=False")
        raise InputError(f"{hint}; if each row is, add {by_rows}")
    return [f"{hint}."]


def wide_notes(name: str, rows: int, width: int, remedy: str) -> list[str]:
    """Names or an array's shape say what a point is, but a transposed table has them too."""
    if width <= max(rows, 3):
        return []
    size = f"{counted_noun(rows, 'point')} in {width} dimensions"
    return [f"The shape of {name} gives {size}; if each column is a point, {remedy}."]


def _last_as_weights(columns: Sequence[Column]) -> list[str]:
    last = columns[-1].values
    if last is None or len(columns) < 2 or len(last) <= 4 or abs(last.sum() - 1) >= 1e-3:
        return []
    return [
        f"{columns[-1]} adds up to 1, and was read as a coordinate; if it holds weights, add "
        f"{option('s', len(columns) - 1)}."
    ]


def _counting_row(table: Table, columns: Sequence[Column]) -> list[str]:
    """Above whole coordinates, pandas' header 0, 1, 2 looks like a point."""
    if not all(column.is_whole for column in columns) or len(table.lines) < 3:
        return []
    values = floats_of(columns)
    if values[0].tolist() != list(range(len(columns))):
        return []

    def is_balanced(rows: Array) -> bool:
        counts = (np.unique(column, return_counts=True)[1] for column in rows.T)
        return all(len(set(own)) == 1 for own in counts)

    line = table.lines[0]
    if is_balanced(values) and values[:, 0].max() < len(values):
        return [f"Line {line} was read as a point, and not as the numbers of the columns."]
    raise InputError(
        f"{table.name}, line {line}: this may be a point or the numbers of the columns; remove it "
        "if it is a header, and else put a header such as x1, x2 above it"
    )


def _leading_zero(table: Table, column: Column) -> list[str]:
    """pandas names a lone column 0, and writes the point 0 as 0.0."""
    first, *others = column.cells(100)
    values = column.values
    if values is None or first != "0" or not others or not all("." in cell for cell in others):
        return []

    def is_evenly_spaced(x: Array) -> bool:
        return bool(np.abs(np.diff(np.sort(x)) - 1 / len(x)).max(initial=0) < 0.01 / len(x))

    if is_evenly_spaced(values) and values[1:].all():
        return []
    is_long = min(map(len, others)) > 12
    is_whole_without = len(others) > 2 and is_evenly_spaced(values[1:])
    looks_named = is_long or is_whole_without or not values[1:].all()
    if looks_named or table.name.lower().endswith(".csv"):
        raise InputError(
            f"{table.name}, line {table.lines[0]}: this 0 may be a point or a column's name; "
            "write it as 0.0, or save the table without a header"
        )
    return [f"The 0 in line {table.lines[0]} was read as a point, and not as a column's name."]
