"""A text table with a point to a line: its comments, its title and header, and its cells."""

import re
from collections.abc import Sequence
from functools import cache, partial
from itertools import pairwise

import numpy as np

from verify.errors import InputError
from verify.reading.brackets import read_brackets
from verify.reading.cells import (
    cells_of,
    delimiter_of,
    has_numbers,
    is_number,
    plain,
    value,
    without_typesetting,
)
from verify.reading.layouts import refuse_known_layout
from verify.reading.table import Column, Table, is_short, looks_like_a_coordinate, table_of

# A spreadsheet's error values start with # too.
_COMMENT = re.compile(r'[ \t"]*(%|//|```|#(?!N/A|DIV/0|VALUE!|REF!|NUM!|NAME\?|##+[,;\t] *[\d#]))')
_DOTS = re.compile(r"^\s*\.\.|\d\s+\.\.\.\s+\d")
_BLANK = ' \t,;|"-:='
HEAD_ROWS = 200
_WIDE = 32
"""In a wider table, to split a line anew for each column would cost more than to keep its cells."""


def read_table(name: str, text: str) -> Table:
    try:
        return _read_table(name, text)
    except InputError:
        refuse_known_layout(name, text)
        raise


def _read_table(name: str, text: str) -> Table:
    text = without_typesetting(text)
    lines = text.split("\n")
    commented: dict[int, str] = {}
    if any(mark in text for mark in ("#", "%", "//", "```")):
        commented = {k: line for k, line in enumerate(lines[:HEAD_ROWS]) if _COMMENT.match(line)}
        lines = ["" if _COMMENT.match(line) else line.partition(" # ")[0] for line in lines]
    if table := read_brackets(name, lines):
        return table
    if ".." in text and (gap := next(filter(_DOTS.search, lines), None)):
        raise InputError(
            f"{name}, line {lines.index(gap) + 1}: it shows a part of a table, and dots for the "
            "rest; save it whole"
        )
    numbers = [k for k, line in enumerate(lines, 1) if line.strip(_BLANK)]
    content = [lines[k - 1] for k in numbers]
    sample = list(filter(has_numbers, [*content[:100], *content[100:][-100:]]))
    if not sample:
        raise InputError(f"{name} holds no row of numbers; it should have one point to a line")
    delimiter = delimiter_of(sample[len(sample) > 3 :])
    head = [cells_of(line, delimiter) for line in content[:HEAD_ROWS]]
    start, header = first_point(name, head, cells_of(content[-1], delimiter), numbers)
    if header is None and (comment := commented.get(numbers[start] - 2)):
        header = _commented_header(comment, delimiter, len(head[start]))
    body = content[start:]
    table = _of_plain_numbers(name, body, numbers[start:], header, delimiter)
    table = table or table_of(name, [cells_of(x, delimiter) for x in body], numbers[start:], header)
    table.notes[:0] = title_notes(name, numbers[:start])
    breaks = np.flatnonzero(np.diff(table.lines) > 1) + 1
    table.blocks = [b - a for a, b in pairwise([0, *breaks.tolist(), len(body)])]
    return table


def title_notes(name: str, lines: Sequence[int]) -> list[str]:
    listed = ", ".join(map(str, lines[:6])) + ", ..." * (len(lines) > 6)
    note = f"Line{'s' * (len(lines) > 1)} {listed} of {name} held a title or a header, not a point."
    return [note] * bool(lines)


def _commented_header(comment: str, delimiter: str | None, width: int) -> list[str] | None:
    """NumPy's ``savetxt`` writes the header as a comment. A title has no name such as x1."""
    names = [plain(cell) for cell in cells_of(comment.lstrip("#% "), delimiter)]
    has_a_coordinate = any(re.fullmatch(r"[xXuU]_?\d*", name) for name in names)
    return names if len(names) == width and has_a_coordinate else None


def _of_plain_numbers(
    name: str, body: list[str], lines: list[int], header: list[str] | None, delimiter: str | None
) -> Table | None:
    """At NumPy's speed, for the usual table. The text of a cell is looked up when it is needed."""
    try:
        values = np.loadtxt(body, delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    width = values.shape[1]
    if not np.isfinite(values).all() or (header is not None and len(header) != width):
        return None

    split = cache(lambda k: body[k].split(delimiter))

    def cells(j: int, count: int | None) -> list[str]:
        if width > _WIDE:
            return [split(k)[j].strip() for k in range(len(body))[:count]]
        return [line.split(delimiter, j + 1)[j].strip() for line in body[:count]]

    short = all(is_short("\n".join(body[k : k + 4096])) for k in range(0, len(body), 4096))
    names: Sequence[str | None] = header or [None] * width
    columns = [
        Column(j + 1, names[j], values[:, j], partial(cells, j), short) for j in range(width)
    ]
    return Table(name, columns, lines)


def first_point(
    name: str, head: Sequence[Sequence[str]], last: Sequence[str], lines: Sequence[int]
) -> tuple[int, list[str] | None]:
    """How many rows come before it, and the header among them.

    ``head`` holds the first rows, and ``lines`` the places of all.
    """
    rows = [[plain(cell) for cell in row] for row in head]
    final = [plain(cell) for cell in last if cell.strip(' "')]
    for k, row in enumerate(rows):
        if _is_a_point(row, final) and not _is_a_numeric_header(rows, k, len(lines)):
            is_named = k > 0 and _may_name(rows[k - 1], row)
            return k, rows[k - 1] if is_named and not _is_a_size(rows, k - 1, len(lines)) else None
    raise InputError(
        f"{name} has no row of numbers among its first lines; it should have one point to a line"
    )


def _may_name(header: Sequence[str], row: Sequence[str]) -> bool:
    """Whether it has a name for each cell, but perhaps for a row label. A title has not."""
    names, cells = (sum(map(bool, each)) for each in (header, row))
    return names == cells or (len(header) in (len(row), len(row) - 1) and names >= cells - 1)


def _is_a_point(row: Sequence[str], final: Sequence[str]) -> bool:
    """A damaged first point must not pass for a header. ``final`` is the last row."""
    cells = [cell for cell in row if cell]
    numbers = [cell for cell in cells if is_number(cell)]
    if cells and len(numbers) == len(cells):
        return True
    if len(cells) != len(final):
        return 2 * len(numbers) >= len(cells) and any(0 < value(x) < 1 for x in numbers)
    # pandas numbers the columns beside a named index, as in id,0,1.
    has_a_named_index = not is_number(cells[0]) and (len(numbers) > 1 or is_number(final[0]))
    if has_a_named_index and _are_column_numbers(numbers) and not all(map(str.isdigit, final[1:])):
        return False
    has_the_same_kinds = list(map(is_number, cells)) == list(map(is_number, final))
    is_damaged = any(value(x) < 1 for x in numbers) or any(
        looks_like_a_coordinate(cell) for cell in cells if not is_number(cell)
    )
    return bool(numbers and has_the_same_kinds) or is_damaged


def _are_whole(rows: Sequence[Sequence[str]]) -> bool:
    return all(cell.isdigit() for row in rows for cell in row if cell)


def _are_column_numbers(cells: Sequence[str]) -> bool:
    counted = (list(map(str, range(first, first + len(cells)))) for first in (0, 1))
    return bool(cells) and list(cells) in counted


def _is_a_size(rows: Sequence[Sequence[str]], k: int, count: int) -> bool:
    """Whether row k gives the number of points, and perhaps of coordinates."""
    cells, below = ([cell for cell in row if cell] for row in rows[k : k + 2])
    if str(count - k - 1) not in cells or count - k <= 2 or not all(map(str.isdigit, cells)):
        return False
    return len(cells) == 1 or (len(cells) == 2 and str(len(below)) in cells)


def _is_a_numeric_header(rows: Sequence[Sequence[str]], k: int, count: int) -> bool:
    """Column numbers as pandas writes them, or the table's own size."""
    cells = [cell for cell in rows[k] if cell]
    if k + 1 == len(rows) or not all(cell.isdigit() for cell in cells):
        return False
    below = [cell for cell in rows[k + 1] if cell]
    has_an_index = not rows[k][0] and len(below) > 1 and below[0].isdigit()
    if _are_whole(rows[k:]) and len(cells) == len(below):
        return False  # it may be a point with whole coordinates
    return _is_a_size(rows, k, count) or (
        _are_column_numbers(cells) and (len(cells) > 1 or has_an_index)
    )
