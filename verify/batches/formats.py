"""Reference values as JSON, CSV, LaTeX or a pytest file. In each, the user's text stays text."""

import csv
import io
import json
import pprint
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from verify.batches.journal import Record
from verify.errors import InputError, unknown
from verify.results.document import envelope, versions

_SUFFIXES = {".json": "json", ".csv": "csv", ".tex": "latex", ".py": "pytest"}


class Origin(NamedTuple):
    """The case file."""

    path: str
    folder: str
    """Its folder, as seen from that of the output."""
    cases: int


def numbers_in(
    value: Any, index: tuple[int, ...] = ()
) -> Iterator[tuple[tuple[int, ...], dict[str, Any]]]:
    if isinstance(value, list):
        for k, item in enumerate(value):
            yield from numbers_in(item, (*index, k))
    elif value is not None:
        yield index, value


def _arguments(record: Record) -> str:
    controls = [f"control {h}" for h in record["controls"]]
    return "; ".join([*controls, *(f"{key} {value}" for key, value in record["options"].items())])


def as_json(records: Sequence[Record], origin: Origin) -> str:
    document = {
        **envelope("reference --from", {"from": origin.path, "folder": origin.folder}),
        "complete": len(records) == origin.cases,
        "cases": origin.cases,
        "results": records,
    }
    return json.dumps(document, indent=2) + "\n"


def csv_text(text: str | None) -> str:
    """A spreadsheet would run text that starts like a formula."""
    risky = text and (text.lstrip()[:1] in "=+-@" or text[0] in "\t\r\n")
    return f"'{text}" if risky else text or ""


def as_csv(records: Sequence[Record], origin: Origin) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_MINIMAL)
    writer.writerow(
        [
            "quantity",
            "design",
            "f",
            "options",
            "index",
            "grade",
            "exact",
            "decimal",
            "error",
            "command",
            "failure",
        ]
    )
    for record in records:
        case = [
            csv_text(text)
            for text in (record["quantity"], record["design"], record["f"], _arguments(record))
        ]
        if record["error"]:
            writer.writerow([*case, *[""] * 5, record["command"], csv_text(record["error"])])
        for index, number in numbers_in(record["value"]):
            # A negative fraction is ours and harmless; brackets keep it from being a formula, and
            # readable by SymPy.
            exact = (
                f"({number['exact']})"
                if (number["exact"] or "").startswith("-")
                else number["exact"]
            )
            writer.writerow(
                [
                    *case,
                    " ".join(map(str, index)),
                    number["grade"],
                    exact,
                    number["decimal"],
                    number["error"],
                    record["command"],
                    "",
                ]
            )
    return stream.getvalue()


def latex_text(text: str) -> str:
    """Typewriter text with every character that TeX could act on given by its code."""

    def safe(c: str) -> str:
        if c.isascii() and (c.isalnum() or c in "().,+*/=:; "):
            return c + r"\allowbreak{}" * (c in ",+*/")
        return (
            rf"{{\char{ord(c)}}}"
            if c.isascii() and c.isprintable()
            else " "
            if c.isspace()
            else f"[U+{ord(c):04X}]"
        )

    return rf"\texttt{{{''.join(map(safe, text))}}}"


def _latex_number(number: dict[str, Any]) -> str:
    if fraction := re.fullmatch(r"(-?)(\d{1,24})(?:/(\d{1,24}))?", number["exact"] or ""):
        sign, top, bottom = fraction.groups()
        return rf"${sign}\frac{{{top}}}{{{bottom}}}$" if bottom else f"${sign}{top}$"
    text = latex_text(number["decimal"] or number["exact"])
    if number["error"]:
        return rf"{text} $\pm$ {latex_text(number['error'])}"
    # The value is exact, and its decimal is only rounded.
    return rf"$\approx$ {text}" if number["decimal"] else text


def as_latex(records: Sequence[Record], origin: Origin) -> str:
    column = r"p{{{}\linewidth}}".format
    lines = [
        r"% Needs \usepackage{longtable}.",
        rf"\begin{{longtable}}{{{''.join(map(column, (0.13, 0.22, 0.18, 0.24, 0.09)))}}}",
        r"\hline quantity & design & integrand & value & grade \\ \hline \endhead",
    ]
    for record in records:
        case = [
            latex_text(text)
            for text in (
                f"{record['quantity']} {_arguments(record)}".strip(),
                record["design"],
                record["f"] or "",
            )
        ]
        for index, number in numbers_in(record["value"]):
            place = latex_text(str(list(index))) + " " if index else ""
            lines.append(
                " & ".join([*case, place + _latex_number(number), number["grade"]]) + r" \\"
            )
        if record["error"]:
            lines.append(" & ".join([*case, latex_text(record["error"]), "none"]) + r" \\")
        lines.append(
            rf"\multicolumn{{5}}{{{column(0.95)}}}{{\scriptsize {latex_text(record['command'])}}} "
            r"\\ \hline"
        )
    return "\n".join([*lines, r"\end{longtable}", ""])


_PYTEST = '''"""Reference values from rqmc-verify {version}. This file needs only pytest.

Define ``compute`` to call the code under test. Until then its tests are skipped.
"""

from decimal import Decimal
from fractions import Fraction

import pytest

RELATIVE_TOLERANCE = 1e-10
ZERO_TOLERANCE = 1e-15  # absolute, and only for a value that is exactly 0


def compute(quantity, design, f, controls, options):
    """Your value for one case: a number or a flat list, or None if you have none."""
    return None


CASES = {cases}


def is_fraction(text):
    return text.lstrip("-").replace("/", "", 1).isdigit() and len(text) < 4000


def stored(number, digits):
    """The reference value, and how far it may itself be off."""
    if is_fraction(number["exact"] or ""):
        return Fraction(number["exact"]), 0
    value = Fraction(number["decimal"])
    if number["error"]:
        return value, Fraction(number["error"]) * (5 if number["grade"] == "sampled" else 1)
    last_place = Decimal(number["decimal"]).adjusted() + 1 - digits
    return value, 0 if number["grade"] == "sampled" else Fraction(10) ** last_place / 2


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"])
def test_against_the_reference(case):
    found = compute(case["quantity"], case["design"], case["f"], case["controls"], case["options"])
    if found is None:
        pytest.skip("compute gives no value for this case")
    found = list(found) if hasattr(found, "__len__") else [found]
    assert len(found) == len(case["numbers"])
    undecided = False
    for value, number in zip(found, case["numbers"]):
        expected, doubt = stored(number, case["digits"])
        allowed = Fraction(RELATIVE_TOLERANCE) * abs(expected) + doubt
        if number["exact"] == "0":
            allowed = Fraction(ZERO_TOLERANCE)
        given = Fraction(value if isinstance(value, (int, Fraction, Decimal)) else float(value))
        assert abs(given - expected) <= allowed, (
            f"{{value}} is not the {{number['grade']}} value {{number['decimal']}}"
        )
        undecided |= doubt > 0 and doubt >= abs(expected)
    if undecided:
        pytest.skip("undecided: a reference value is too rough to be told from 0")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"])
def test_the_stored_fractions_and_decimals_agree(case):
    for number in case["numbers"]:
        value, doubt = stored(number, case["digits"])
        gap = abs(value - Fraction(number["decimal"]))
        assert doubt >= 0 and gap <= abs(value) / 10 ** (case["digits"] - 1)


# Formulas in a letter, and cases that have no value; these are not tested.
OTHERS = {others}
'''


def as_pytest(records: Sequence[Record], origin: Origin) -> str:
    cases, others = list[Record](), list[Record]()
    for record in records:
        numbers = [number for _, number in numbers_in(record["value"])]
        entry = {
            key: record[key]
            for key in ("quantity", "design", "f", "controls", "options", "digits", "command")
        }
        testable = numbers and all(number["decimal"] is not None for number in numbers)
        (cases if testable else others).append(
            {**entry, "numbers": numbers, **({"error": record["error"]} if record["error"] else {})}
        )
    listed = {
        name: pprint.pformat(each, width=100, sort_dicts=False)
        for name, each in (("cases", cases), ("others", others))
    }
    return _PYTEST.format(version=versions()["rqmc-verify"], **listed)


WRITERS: dict[str, Callable[[Sequence[Record], Origin], str]] = {
    "json": as_json,
    "csv": as_csv,
    "latex": as_latex,
    "pytest": as_pytest,
}


def format_for(output: Path | None, asked: str | None) -> str:
    if asked is not None:
        if asked.lower() not in WRITERS:
            raise unknown("format", asked, WRITERS)
        return asked.lower()
    if output is not None and output.suffix.lower() not in _SUFFIXES:
        raise InputError(
            f"cannot tell the format of {output} from its name; end it in {', '.join(_SUFFIXES)}, "
            "or give --format"
        )
    return "json" if output is None else _SUFFIXES[output.suffix.lower()]
