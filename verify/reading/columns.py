"""Which columns of a table are coordinates. What becomes of any other is always said."""

import re
from collections.abc import Sequence

import numpy as np

from verify.errors import InputError, shorten
from verify.reading.cells import is_number
from verify.reading.table import Column, Table

_NUMBERED = re.compile(
    r"(?:[xuv]|dim(?:ension)?|coord(?:inate)?|col(?:umn)?|var)?[ _.\[]?(\d{1,6})\]?"
)
_LETTERS = ("x", "y", "z", "u", "v")
_NAMES_A_COORDINATE = ("d", "j", "dim", "dimension", "coord", "coordinate", "axis", "variable")
_NO_COORDINATE = re.compile(
    r"[fijknr]|f\(?x\)?|id|idx|index|no\.?|nr|#|row|point|pt|label|name|seed|run|trial|wt|w_i"
    r"|rep|repl|replica\w*|weights?|values?|prob(?:ability)?|mass|density|response|output|result"
    r"|unnamed: 0|\w+[ _.](?:id|no|index|weights?)"
)


def label_of(column: Column) -> str:
    return (column.name or "").strip().lower()


def coordinate_columns(table: Table, columns: Sequence[Column]) -> list[Column]:
    """In the order of the numbers in their names. The table gets a note on each of the others."""
    names = [label_of(column) for column in columns]
    _refuse_long_form(table, columns)
    kept: list[Column] = []
    for k, column in enumerate(columns):
        if reason := _why_not(table, column, names, columns[k + 1 :] if not kept else None):
            table.notes.append(f"{column} {reason}, and was left out.")
        else:
            kept.append(column)
    if not kept:
        raise InputError(f"{table.name} has no column of coordinates; name them x1, x2 and so on")
    numbers = [re.fullmatch(r"[xu]_?(\d{1,6})", label_of(column)) for column in kept]
    if all(numbers):
        order = np.argsort([int(number[1]) for number in numbers if number], kind="stable")
        if (np.diff(order) < 0).any():
            table.notes.append("The columns were put in the order of the numbers in their names.")
        return [kept[k] for k in order]
    return kept


def _refuse_long_form(table: Table, columns: Sequence[Column]) -> None:
    """With a coordinate in each row, the values would pass for points in one dimension."""
    named = [column for column in columns if label_of(column) in _NAMES_A_COORDINATE]
    if not named or sum(not _holds_labels(column) for column in columns) != 1:
        return
    for column in filter(_holds_labels, named):
        labels = column.cells(None)
        if 1 < len(set(labels)) < len(labels):
            raise InputError(
                f"{table.name} is in long form, since its column {shorten(column.name)} says "
                "which coordinate a row holds; pivot it, so that each row is a point"
            )


def _holds_labels(column: Column) -> bool:
    return column.values is None or column.is_whole


def _why_not(
    table: Table, column: Column, names: Sequence[str], later: Sequence[Column] | None
) -> str | None:
    """``later`` are the columns after it, if no coordinate comes before it."""
    name = label_of(column)
    is_named_as_one = bool(_NUMBERED.fullmatch(name)) or name in _LETTERS
    if column.values is None:
        if is_named_as_one and not name.startswith("v"):
            row, cell = next((k, x) for k, x in enumerate(column.cells(None)) if not is_number(x))
            raise InputError(
                f"{table.name}, line {table.lines[row]}, column {column.place}: "
                f"'{shorten(cell)}' is not a number; correct or remove that line"
            )
        return "holds labels"
    if later and _numbers_the_rows(column, later) and not name.startswith(("x", "u")):
        return "numbers the rows"
    if not name or _NUMBERED.fullmatch(name):
        return None
    is_another = (
        any(map(_NUMBERED.fullmatch, names))
        or _NO_COORDINATE.fullmatch(name)
        or (len(name) > 1 and any(letter in names for letter in _LETTERS))
        # After x, y and z, or u and v, a w may be the next coordinate.
        or (name == "w" and (abs(column.values.sum() - 1) < 1e-3 or not {"z", "v"} & {*names}))
    )
    return "is no coordinate by its name" if is_another and len(names) > 1 else None


def _numbers_the_rows(column: Column, later: Sequence[Column]) -> bool:
    """Among whole coordinates, only a name or its absence in the header tells."""
    values = column.values
    if values is None or not column.is_whole or len(np.unique(values)) < len(values):
        return False
    if all(map(_holds_labels, later)) and column.name != "":
        return False
    return bool(values.max() >= 1 and (len(values) > 1 or values[0] == 1)) or column.name == ""
