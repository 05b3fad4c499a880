"""Reference values and estimates as blocks."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from verify.errors import shorten
from verify.estimation.estimator import Estimate
from verify.references.quantities import QUANTITIES
from verify.references.result import Reference, subject_of
from verify.references.series import Entry, side_by_side
from verify.rendering.blocks import (
    Block,
    Cell,
    Formula,
    Heading,
    Line,
    Part,
    Table,
    brief,
    compact,
)
from verify.results.number import Number
from verify.wording import phrase

_MOST_ROWS = 40
_LABELS = {"singular": "others are as good", "per_point": "with a coefficient for each point"}
_SAID_ABOVE = [
    "design",
    "kind",
    "space",
    "squared",
    "expected",
    "before_randomization",
    "lower_bound",
    "upper_bound",
    "short_form",
]


def _in_full(number: Number) -> Iterator[str]:
    if number.exact is None:
        yield f"{number.grade:10} {number}"
        return
    yield f"exact      {number}"
    if number.decimal not in (None, str(number)):
        yield f"decimal    {number.decimal}" + (f" +- {number.error}" if number.error else "")


def _value(value: Any) -> Formula:
    if isinstance(value, Number):
        return Formula([[value]], list(_in_full(value)))
    if isinstance(value[0], tuple):
        return Formula(value, ["  ".join(map(str, row)) for row in value])
    lines = [f"{value[0].grade:10} {', '.join(map(str, value))}"]
    if all(each.exact is not None and each.decimal for each in value):
        lines.append(f"decimal    {', '.join(each.decimal for each in value)}")
    return Formula([value], lines)


def _joined(groups: Iterable[list[Part]], separator: str) -> list[Part]:
    return [part for group in groups for part in (*group, separator)][:-1]


def _cell(value: object) -> list[Part]:
    if isinstance(value, Number):
        return [value]
    if isinstance(value, Mapping):
        named = ((key.replace("_", " "), item) for key, item in value.items() if item is not None)
        return _joined(([f"{name}: ", *_cell(item)] for name, item in named), "; ")
    if isinstance(value, tuple):
        items = (["(", *_cell(x), ")"] if isinstance(x, tuple) else _cell(x) for x in value)
        return _joined(items, ", ")
    if isinstance(value, bool):
        return ["yes" if value else "no"]
    return ["-" if value is None else str(value)]


def _subject(result: Reference) -> str:
    design = shorten(result.details["design"], 200)
    about = " and ".join(result.inputs["f"])
    if controls := result.inputs["controls"]:
        about += f" with the control{'s' * (len(controls) > 1)} {', '.join(controls)}"
    return f"{about} under {design}" if about else design


def _is_a_table(item: object) -> bool:
    return isinstance(item, tuple) and isinstance(item[0], Mapping)


def _entry(entry: Entry) -> str:
    if isinstance(entry, Number):
        is_whole = entry.exact is not None and entry.exact.is_Integer
        return brief(entry) if entry.exact is not None and not is_whole else compact(entry, 6)
    if isinstance(entry, float):
        return f"{entry:.3f}"
    return "-" if entry is None else shorten(entry, 70)


def typeset(result: Reference) -> str | None:
    """The value as a line of LaTeX, if it is one number or formula."""
    value = result.details.get("short_form", result.value)
    is_one = isinstance(value, Number) and "lower_bound" not in result.details
    return value._repr_latex_() if is_one else None


def studies(results: Sequence[Reference]) -> Iterator[Block]:
    """Series of one quantity, side by side."""
    first = results[0]
    listed = [(result.details["design"], result.details["series"]) for result in results]
    header, *rows = (list(map(_entry, row)) for row in side_by_side(listed, first.details["over"]))
    is_unrandomized = any(result.details.get("before_randomization") for result in results)
    yield Line(
        subject_of(first) + ", of the fixed points before any randomization" * is_unrandomized
    )
    yield Table(rows, header)
    grades = sorted({number.grade for result in results for number in result.value})
    yield Line(f"The values are {' or '.join(grades)}. The slope is the fitted exponent of n.")
    letter = first.details["over"]
    for design, own in listed:
        for row in (row for row in own if row["error"]):
            yield Line(f"{shorten(design)} at {letter} = {row['at']}: {row['error']}")


def reference(result: Reference) -> Iterator[Block]:
    if result.series:
        yield from studies([result])
        return
    quantity = QUANTITIES[result.quantity]
    subject = _subject(result) if quantity.needs_design else result.inputs["f"][0]
    if result.details.get("before_randomization"):
        subject = f"the fixed points of {subject}, before the randomization"
    yield Line(f"{subject_of(result)} of {subject}")
    if quantity.headline:
        yield Line(quantity.headline)
    if "lower_bound" in result.details:
        low, high = (brief(result.details[key]) for key in ("lower_bound", "upper_bound"))
        yield Line(f"bounds     from {low} to {high}")
    else:
        yield _value(result.details.get("short_form", result.value))
    details = {
        _LABELS.get(key, key.replace("_", " ")): item
        for key, item in result.details.items()
        if key not in _SAID_ABOVE and item not in (None, ())
    }
    yield Table([[name, _cell(item)] for name, item in details.items() if not _is_a_table(item)])
    for name, rows in details.items():
        if not _is_a_table(rows):
            continue
        yield Heading(name.replace("sobol", "Sobol'"))
        header = [key.replace("_", " ") for key in rows[0]]
        yield Table([list(map(_cell, row.values())) for row in rows[:_MOST_ROWS]], header)
        if len(rows) > _MOST_ROWS:
            whole = phrase(command="--json", python="`details`")
            yield Line(f"... and {len(rows) - _MOST_ROWS} more; {whole} has them all.")


def _first_weights(weights: Sequence[Number]) -> str:
    texts = [str(w) if len(str(w)) <= 14 else brief(w) for w in weights[:8]]
    return ", ".join(texts) + ", ..." * (len(weights) > 8)


def estimate(result: Estimate) -> Iterator[Block]:
    low, high = (brief(end, 12) for end in result.interval)
    rows: list[list[Cell]] = [
        [
            "estimate",
            f"{brief(result.estimate, 12)} +- {float(result.estimate.error or 0):.2g} (sampled)",
        ],
        [
            "interval",
            f"[{low}, {high}] at the level {float(Fraction(result.level)):g}, on "
            f"{result.degrees_of_freedom} degrees of freedom",
        ],
    ]
    named = {
        "known integral": result.exact.get("integral"),
        "weights": _first_weights(result.weights) if result.weights else None,
        "without controls": result.without_controls,
        "conditional expectation": result.conditional,
        "exact variance of a replicate"
        + " at the best coefficients" * bool(result.controls): result.exact.get("variance"),
        "the same without controls": result.exact.get("variance_without_controls"),
    }
    yield Line(
        f"{', '.join(result.inputs['f'])} under {result.design}, {result.replicates} replicates"
    )
    yield Table(rows + [[name, value] for name, value in named.items() if value is not None])
    best = result.exact.get("beta") or ["-"] * len(result.beta)
    yield Table(
        list(zip(result.controls, result.beta, best)),
        ("control", f"coefficient ({result.coefficient})", "exact best"),
    )
