"""Layouts of text that are not read, each with the way to save its points instead."""

import re

from verify.errors import InputError

_EDGE = 4000
_AS_A_TABLE = "save the points as CSV, with a point in each row"
_LAYOUTS = [
    (r"\A%%MatrixMarket", "a Matrix Market file", _AS_A_TABLE),
    (r"(?i)<(?:table|html|\?xml)\b", "HTML or XML", _AS_A_TABLE),
    (r"(?m)^ *- (?:\[|- |\w+: )", "YAML", "save the points as JSON or CSV"),
    (
        r"(?m)^ *Columns? \d+(?: (?:through|to|and) \d+)?:? *$",
        "a matrix that was printed in bands of columns",
        "save it with writematrix, csvwrite or save",
    ),
    (r"dtype: \w+\s*\Z", "a printed pandas series", "save it with to_csv"),
]


def refuse_known_layout(name: str, text: str) -> None:
    """Call it once reading has failed, since the cause says more than the line at fault."""
    edges = text if len(text) <= 2 * _EDGE else f"{text[:_EDGE]}\n{text[-_EDGE:]}"
    for pattern, layout, remedy in _LAYOUTS:
        if re.search(pattern, edges):
            raise InputError(f"{name} looks like {layout}, which is not read; {remedy}") from None
