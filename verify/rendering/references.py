"""Reference values, estimates and audits as blocks."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from verify.rendering.blocks import Block, Cell, Heading, Line, Status, Table, brief
from verify.results.number import Number

if TYPE_CHECKING:
    from verify import Audit, Estimate, Reference

_MOST_ROWS = 40
_HEADLINES = {
    "anova": "The variance of the integrand:",
    "gains": "The largest gain:",
    "distribution": "The variance of the error:",
}


def _in_full(number: Number) -> Iterator[Block]:
    if number.exact is not None:
        yield Line(f"exact      {number}")
    if number.decimal is not None and (number.decimal != str(number) or number.exact is None):
        yield Line(
            f"decimal    {number.decimal}" + (f" +- {number.error}" if number.error else "")
            if number.exact is not None
            else f"{number.grade:10} {number}"
        )


def _cell(value: Any) -> Cell:
    if isinstance(value, Number):
        return str(value) if value.decimal is None else value
    if isinstance(value, Mapping):
        return [
            part
            for key, item in value.items()
            if item is not None
            for part in (f"{key.replace('_', ' ')}: ", *_parts(item), "; ")
        ][:-1]
    if isinstance(value, tuple):
        inner = [
            ["(", *_parts(item), ")"] if isinstance(item, tuple) else _parts(item) for item in value
        ]
        return [part for item in inner for part in (*item, ", ")][:-1]
    return (
        "-"
        if value is None
        else {True: "yes", False: "no"}[value]
        if isinstance(value, bool)
        else str(value)
    )


def _parts(value: Any) -> list[Any]:
    return cell if isinstance(cell := _cell(value), list) else [cell]


def reference(result: "Reference") -> Iterator[Block]:
    value, inputs = result.value, result.inputs
    about = " and ".join(inputs["f"]) + (
        f" with the control{'s' * (len(inputs['controls']) > 1)} {', '.join(inputs['controls'])}"
        if inputs["controls"]
        else ""
    )
    yield Line(
        f"{result.quantity}{' of ' * bool(about)}{about} {'under' if about else 'of'} "
        f"{result.details['design']}"
    )
    if result.quantity in _HEADLINES:
        yield Line(_HEADLINES[result.quantity])
    if isinstance(value, Number):
        yield from _in_full(value)
    elif value and isinstance(value[0], tuple):
        yield from (Line("  ".join(map(str, row))) for row in value)
    else:
        yield Line(f"{value[0].grade:10} {', '.join(map(str, value))}")
        if all(each.exact is not None and each.decimal for each in value):
            yield Line(f"decimal    {', '.join(each.decimal for each in value)}")
    details = {
        key: item
        for key, item in result.details.items()
        if key != "design" and item not in (None, ())
    }
    tables = {
        key: item
        for key, item in details.items()
        if isinstance(item, tuple) and isinstance(item[0], Mapping)
    }
    yield Table(
        [[key.replace("_", " "), _cell(item)] for key, item in details.items() if key not in tables]
    )
    for key, rows in tables.items():
        yield Heading(key.replace("_", " "))
        yield Table(
            [[_cell(item) for item in row.values()] for row in rows[:_MOST_ROWS]], list(rows[0])
        )
        if len(rows) > _MOST_ROWS:
            yield Line(f"... and {len(rows) - _MOST_ROWS} more; --json has them all.")


def estimate(result: "Estimate") -> Iterator[Block]:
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


def audit(result: "Audit") -> Iterator[Block]:
    claim = (
        f"as {result.design}" if result.design else f"at {result.n} points in {result.s} dimensions"
    )
    yield Line(f"{result.inputs['sampler']} {claim}, {result.replicates} replicates")
    rows: list[list[Cell]] = []
    for finding in result.findings:
        named = {
            "Seen": finding.seen,
            "Expected": finding.expected,
            "Shown by": finding.where,
            "Likely cause": finding.cause,
        }
        rows.append(
            [
                finding.check,
                Status(finding.status),
                "\n".join(f"{k}: {v}." for k, v in named.items())
                if finding.seen
                else finding.detail,
            ]
        )
    yield Table(rows, ("check", "status", "detail"))
    counts = {
        status: sum(f.status == status for f in result.findings) for status in ("fail", "warn")
    }
    yield Line(
        [
            Status("pass" if result.passed else "fail"),
            f": {counts['fail']} failed, {counts['warn']} warned.",
        ]
    )
