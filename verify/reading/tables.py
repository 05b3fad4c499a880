"""Split a text table into cells of numbers, whatever saved it."""

import csv
import re
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from numerics.randomness.constants import Array
from verify.errors import InputError, shorten
from verify.integrands.syntax import decimal

_DECIMAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_NUMBER = re.compile(rf"{_DECIMAL}|\d+/0*[1-9]\d*", re.ASCII)
_LOOSE = re.compile(r"[\s,;|\"'\[\](){}&\\]+")
_MISSING = re.compile(r"[-+]?(na|nan|inf|null|none|#n/a|#div/0!|#value!|#ref!|#+)", re.IGNORECASE)
# A spreadsheet's error values start with # too.
_COMMENT = re.compile(r'[ \t"]*(%|//|#(?!N/A|DIV/0|VALUE!|REF!|NUM!|NAME\?|##+[,;\t] *[\d#]))')
_SPACES = str.maketrans(
    {
        "\u00a0": " ",
        "\u202f": " ",
        "\u2009": " ",
        "\u2212": "-",
        "\u200b": "",
        "\u201c": '"',
        "\u201d": '"',
    }
)


@dataclass
class Table:
    name: str
    rows: list[list[str]]
    """Each cell a plain decimal or a fraction."""
    lines: list[int]
    header: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def floats(self) -> Array:
        try:
            return np.array(self.rows, dtype=np.float64)
        except ValueError:
            return np.array(
                [[float(min(value(cell), Fraction(10**300))) for cell in row] for row in self.rows]
            )

    def drop_first_column(self) -> None:
        if len(self.header) == len(self.rows[0]):
            del self.header[0]
        for row in self.rows:
            del row[0]


def value(cell: str) -> Fraction:
    top, _, bottom = cell.partition("/")
    return decimal(top) / decimal(bottom) if bottom else decimal(top)


def _content(lines: list[str]) -> list[tuple[int, str]]:
    """The lines that hold anything, without comments and without the brackets of printed arrays."""
    found = []
    for number, line in enumerate(lines, 1):
        if not line.isascii():
            line = line.translate(_SPACES)
        if _COMMENT.match(line):
            continue
        line = line.partition(" # ")[0]
        parts = [line]
        if "[" in line or "]" in line or line.startswith("("):
            line = re.sub(
                r"^\s*\[(\d+),\]", r"\1", re.sub(r"\[,(\d+)\]", r"V\1", line)
            )  # as R prints
            line = re.sub(r"^\s*(\w+\s*=\s*)?(array\()?(?=\[)", "", line)
            parts = re.split(r"\]\s*,?\s*\[" + "|;" * line.startswith("["), line)
            parts = [re.sub(r"^[\s\[(]+|[\s\])]+[,;]?\s*$", "", part) for part in parts]
        found += [(number, part) for part in parts if part.strip(' \t,;|"-:=')]
    return found


def _looks_numeric(line: str) -> bool:
    tokens = [token for token in _LOOSE.split(line) if token]
    return bool(tokens) and all(
        _NUMBER.fullmatch(_plain(token)) for token in tokens[len(tokens) > 1 :]
    )


def _delimiter(sample: list[str]) -> str | None:
    """None stands for white space."""
    text = "\n".join(line.strip().rstrip(";") for line in sample)
    for mark in ";|\t":
        if mark in text:
            return None if mark == "\t" and re.search(r"\d +\d", text) else mark
    if "," not in text or re.search(r'[\d"] +["\d]', text):
        return None
    # With neither a point nor a second comma, "0,25" can only be one number.
    return "," if re.search(r'[./]|,.*,|, |",|,"|,$', text, re.MULTILINE) else None


def _plain(cell: str) -> str:
    cell = cell.strip().strip("\"'").lstrip("=").strip('" ').replace(",", ".")
    cell = re.sub(r"(?<=\d) */ *(?=\d)", "/", re.sub(r"(?<=[\d.])[dD](?=[-+]?\d)", "e", cell))
    return cell[:-1].strip() + "e-2" if cell.endswith("%") else cell


def _cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return (
            re.findall(r'"[^"]*"|\S+', line.rstrip("; \t"))
            if '"' in line
            else line.rstrip("; \t").split()
        )
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def read_table(name: str, lines: list[str]) -> Table:
    content = _content(lines)
    sample = [line for _, line in [*content[:100], *content[100:][-100:]] if _looks_numeric(line)]
    if not sample:
        for number, line in content[:100]:
            tokens = [token for token in _LOOSE.split(line) if token]
            words = [token for token in tokens[1:] if not _NUMBER.fullmatch(_plain(token))]
            if words and _NUMBER.fullmatch(tokens[0]):
                raise InputError(
                    f"{name}, line {number}: '{shorten(words[0])}' is not a number; only the first "
                    "column may hold text, so remove any other that does"
                )
        raise InputError(f"{name} holds no row of numbers; it should have one point to a line")
    delimiter = _delimiter(sample[len(sample) > 3 :])
    rows = [
        [cell if _NUMBER.fullmatch(cell) else _plain(cell) for cell in _cells(line, delimiter)]
        for _, line in content
    ]
    numbers = [number for number, _ in content]
    start = _first_data_row(name, rows, numbers)
    table = Table(name, rows[start:], numbers[start:], list(rows[start - 1]) if start else [])
    if start:
        table.notes.append(
            f"Line{'s' * (start > 1)} "
            f"{', '.join(map(str, numbers[: min(start, 6)]))}{', ...' * (start > 6)} of {name} "
            "held a title or a header, not a point."
        )
    _drop_empty_columns(table)
    if len(table.rows[0]) > 1 and not any(
        _NUMBER.fullmatch(row[0]) or _MISSING.fullmatch(row[0]) for row in table.rows if row
    ):
        table.drop_first_column()
        table.notes.append("The first column holds labels, and was left out.")
    _check_cells(table)
    _order_by_name(table)
    return table


def _order_by_name(table: Table) -> None:
    """Columns named x2, x1 mean what they say."""
    if len(table.header) != len(table.rows[0]):
        return
    names = (re.fullmatch(r"[xXuU]_?(\d{1,6})", name) for name in table.header)
    numbered = {j: int(match[1]) for j, match in enumerate(names) if match}
    source = dict(zip(numbered, sorted(numbered, key=lambda j: numbered[j])))
    if any(j != k for j, k in source.items()):
        order = [source.get(j, j) for j in range(len(table.header))]
        table.header, *table.rows = ([row[j] for j in order] for row in (table.header, *table.rows))
        table.notes.append("The columns were put in the order of the numbers in their names.")


def _first_data_row(name: str, rows: list[list[str]], numbers: list[int]) -> int:
    filled = [[cell for cell in row if cell] for row in rows[:200]]
    last = [cell for cell in rows[-1] if cell]
    labelled = len(last) > 1 and all(
        row and not _NUMBER.fullmatch(row[0])
        for row in (last, filled[-1], filled[len(filled) // 2])
    )
    for k, cells in enumerate(filled):
        own = cells[labelled:]
        numeric = [cell for cell in own if _NUMBER.fullmatch(cell)]
        if own and len(numeric) == len(own):
            if not _is_numeric_header(name, rows, k, numbers):
                return k
        # A damaged first point must not pass for a header.
        elif len(cells) == len(last) and (
            any(value(cell) < 1 for cell in numeric)
            or any(
                _MISSING.fullmatch(cell) or re.fullmatch(r"\D?\d?\.\d+\D?\d*", cell) for cell in own
            )
        ):
            return k
    raise InputError(
        f"{name} has no row of numbers among its first lines; it should have one point to a line"
    )


def _is_numeric_header(name: str, rows: list[list[str]], k: int, numbers: list[int]) -> bool:
    """Column numbers as pandas writes them, or the table's own size."""
    cells = [cell for cell in rows[k] if cell]
    if k + 1 == len(rows) or not all(cell.isdigit() for cell in cells):
        return False
    below = [cell for cell in rows[k + 1] if cell]
    if cells == ["0"] and rows[k][0] and len(below) == 1 and re.fullmatch(r"0\.0+", below[0]):
        raise InputError(
            f"{name}, line {numbers[k]}: this 0 may be a point or a column's name; "
            "write it as 0.0, or save the table without a header"
        )
    counted = any(cells == [str(j + first) for j in range(len(cells))] for first in (0, 1))
    size = (
        str(len(rows) - k - 1) in cells
        and len(cells) <= 2
        and len(rows) - k > 2
        and (len(cells) == 1 or str(len(below)) in cells)
    )
    over_an_index = not rows[k][0] and len(below) > 1 and below[0].isdigit()
    return (counted and (len(cells) > 1 or over_an_index)) or size


def _drop_empty_columns(table: Table) -> None:
    if all(all(row) for row in table.rows):
        return
    used = sorted({j for row in table.rows for j, cell in enumerate(row) if cell})
    table.rows = [[row[j] for j in used if j < len(row)] for row in table.rows]
    table.header = [table.header[j] for j in used if j < len(table.header)]


def _check_cells(table: Table) -> None:
    width = len(table.rows[0])
    for line, row in zip(table.lines, table.rows):
        if not all(map(_NUMBER.fullmatch, row)):
            column, cell = next((j, c) for j, c in enumerate(row, 1) if not _NUMBER.fullmatch(c))
            found = f"'{shorten(cell)}' is not a number" if cell else "the cell is empty"
            raise InputError(
                f"{table.name}, line {line}, column {column}: {found}; correct or remove that line"
            )
        if len(row) != width:
            raise InputError(
                f"{table.name}, line {line}: it has {len(row)} numbers, but line {table.lines[0]} "
                f"has {width}; "
                "every point needs the same number of coordinates"
            )
