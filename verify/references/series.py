"""A quantity over a range of sizes: the range, each design, the fitted rate and the picture."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from verify import limits
from verify.designs.design import Design
from verify.errors import InputError, shorten
from verify.integrands.constants import read_rational
from verify.reading.designs import FileOptions, names_a_file, read_design
from verify.results.charts import Chart, Mark, Panel, Series
from verify.results.number import Number, may_be_zero
from verify.sequences import as_list
from verify.wording import option

FEWEST_FOR_A_RATE = 3
MOST_SIZES = 1000
BOUNDS = ("lower_bound", "upper_bound")

Rows = Sequence[Mapping[str, Any]]
Studies = Sequence[tuple[str, Rows]]
"""Each design, with its rows."""
Entry = Number | int | float | str | None

_QUOTED = re.compile("(\"[^\"]*\"|'[^']*')")
_POWERS = re.compile(r"(\d+)\^(\d+)\.\.(\d+)\^(\d+)")


@dataclass(frozen=True)
class Over:
    letter: str
    values: tuple[int, ...]

    def __str__(self) -> str:
        return f"{self.letter}={','.join(map(str, self.values))}"

    def design_at(self, text: str, value: int, file_options: FileOptions) -> Design:
        """A file or a sampler whose text lacks the letter n or s is asked for that size."""
        # A keyword, as in file("rule.txt", n=n), keeps its name.
        letter = re.compile(rf"(?<![\w.]){self.letter}(?![\w.]|\s*=)")
        pieces = _QUOTED.split(text)
        unquoted = " ".join(pieces[::2]) if "(" in text else ""
        if letter.search(unquoted):
            pieces[::2] = [letter.sub(str(value), piece) for piece in pieces[::2]]
            return read_design("".join(pieces), file_options)
        if product := re.search(rf"\b(\d+){self.letter}\b", unquoted):
            raise InputError(f"in a design, write {product[0]} as {product[1]}*{self.letter}")
        if self.letter in ("n", "s") and names_a_file(text):
            return read_design(text, {**file_options, self.letter: value})
        raise InputError(
            f"{shorten(text)} has no letter {self.letter} to vary; write one in it, as in "
            "sobol(m, 4) or korobov(n, 76, 3)"
        )


def read_over(given: object) -> Over:
    """From text such as m=4..20, n=89,144,233 or n=2^4..2^10; or from {"m": range(4, 21)}."""
    values: list[object] | None = None
    if isinstance(given, Mapping) and len(given) == 1:
        ((letter, listed),) = given.items()
        values = as_list(listed)
    else:
        letter, equals, text = "".join(str(given).split()).partition("=")
        if equals:
            values = [size for part in text.strip("[]").split(",") for size in _sizes(part)]
    if not values or not re.fullmatch("[A-Za-z]", str(letter)):
        raise InputError(
            f"a series is a letter with its values, as in {option('over', 'm=4..12')} or "
            f"{option('over', 'n=89,144,233')}, not '{shorten(given)}'"
        )
    sizes = dict.fromkeys(_whole(value) for value in values)
    limits.whole_number("the number of sizes", len(sizes), 1, MOST_SIZES)
    return Over(str(letter), tuple(sizes))


def _whole(value: object) -> int:
    return limits.whole_number("a size", read_rational(value, "a size"), 0, 2**64)


def _sizes(part: str) -> Iterator[int]:
    powers = _POWERS.fullmatch(part.replace("**", "^"))
    base = int(powers[1]) if powers and powers[1] == powers[3] else None
    first, dots, last = part.partition("..")
    if powers and base is not None:
        first, last = powers[2], powers[4]
    if not first or (dots and not last):
        raise InputError(f"'{shorten(part)}' is no size and no range; write one such as 4..12")
    steps = range(_whole(first), _whole(last or first) + 1)
    if not 0 < steps.stop - steps.start <= MOST_SIZES:
        raise InputError(f"the range {shorten(part)} must rise, through at most {MOST_SIZES} sizes")
    return (k if base is None else base**k for k in steps)


def _logarithms(rows: Rows, key: str = "value") -> list[tuple[Mapping[str, Any], float]]:
    """Of the sizes of those values that are known not to be 0."""
    known = ((row, row[key]) for row in rows if row[key] and BOUNDS[0] not in row)
    return [
        (row, float(abs(Decimal(number.decimal)).ln()))
        for row, number in known
        if number.decimal and Decimal(number.decimal) and not may_be_zero(number)
    ]


def _line(rows: Rows, key: str = "value") -> tuple[float, float] | None:
    """The slope and the intercept of log |value| against log n, by least squares."""
    found = _logarithms(rows, key)
    if len({row["n"] for row, _ in found}) < FEWEST_FOR_A_RATE:
        return None
    slope, intercept = np.polyfit([np.log(row["n"]) for row, _ in found], [y for _, y in found], 1)
    return float(slope), float(intercept)


def fitted_slope(rows: Rows, key: str = "value") -> float | None:
    line = _line(rows, key)
    return None if line is None else round(line[0], 6) + 0.0


def _value(row: Mapping[str, Any]) -> Entry:
    if BOUNDS[0] in row:
        return " to ".join(f"{row[key]:.6g}" for key in BOUNDS)
    value: Number | None = row["value"]
    return value


def _rivals(studies: Studies) -> Rows | None:
    """The rows with Monte Carlo's values, if the designs have the same ones."""
    _, first = studies[0]
    columns = {tuple(row["monte_carlo"] for row in rows) for _, rows in studies}
    return first if len(columns) == 1 and any(map(bool, *columns)) else None


def side_by_side(studies: Studies, letter: str) -> list[list[Entry]]:
    """A table: the header, a row for each size, and the slopes."""
    _, first = studies[0]
    columns: list[list[Entry]] = [[letter, *(row["at"] for row in first), "slope"]]
    sizes = {tuple(row["n"] for row in rows) for _, rows in studies}
    for k, (design, rows) in enumerate(studies):
        if (k == 0 or len(sizes) > 1) and any(row["n"] not in (None, row["at"]) for row in rows):
            columns.append(["points", *(row["n"] for row in rows), ""])
        columns.append([design, *map(_value, rows), fitted_slope(rows)])
    if rivals := _rivals(studies):
        slope = fitted_slope(rivals, "monte_carlo")
        columns.append(["Monte Carlo", *(row["monte_carlo"] for row in rivals), slope])
    return [list(row) for row in zip(*columns)]


def series_chart(studies: Studies, quantity: str, letter: str) -> Chart:
    """Each design's values with their fitted line, and those of Monte Carlo."""
    by_size = any(len({row["n"] for row in rows} - {None}) > 1 for _, rows in studies)
    across = "n" if by_size else "at"
    series = []
    for colour, (design, rows) in enumerate(studies):
        series += _drawn(rows, "value", across, shorten(design, 50), colour)
    # Designs of one dimension share the line.
    rivals = {(row[across], row["s"]): row for _, rows in studies for row in rows if row["n"]}
    if len(rivals) == len({place for place, _ in rivals}):
        rows = [rivals[key] for key in sorted(rivals)]
        series += _drawn(rows, "monte_carlo", across, "Monte Carlo", None)
    panel = Panel(series, "points n" if by_size else letter, quantity, logarithmic=True)
    return Chart([panel], caption=f"The {quantity} against the size.", size=(7.5, 4.8))


def _drawn(rows: Rows, key: str, across: str, label: str, colour: int | None) -> list[Series]:
    found = _logarithms(rows, key)
    if not found:
        return []
    x = np.array([float(row[across]) for row, _ in found])
    y = np.exp([logarithm for _, logarithm in found])
    if (line := _line(rows, key)) is None or across != "n":
        return [Series(Mark.DOTS, x, y, label, colour)]
    slope, intercept = line
    ends = np.array([x.min(), x.max()])
    fitted = np.exp(intercept + slope * np.log(ends))
    return [
        Series(Mark.DOTS, x, y, f"{label}: slope {slope:.2f}", colour),
        Series(Mark.DASHES, ends, fitted, colour=colour),
    ]
