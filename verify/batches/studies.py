"""Series over a range of sizes as CSV, or as a LaTeX table for a paper."""

import csv
import io
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import chain

from verify.batches.formats import csv_text, latex_text
from verify.references.result import Reference, subject_of
from verify.references.series import BOUNDS, side_by_side
from verify.results.decimals import latex_decimal
from verify.results.number import Number

Tables = Sequence[Sequence[Reference]]
"""For each integrand, the series of each design."""

_COLUMNS = "quantity design at n s grade exact decimal error monte_carlo slope failure"


def as_csv(tables: Tables) -> str:
    """A row for each design and size."""
    stream = io.StringIO()
    writer = csv.DictWriter(stream, [*_COLUMNS.split(), *BOUNDS], lineterminator="\n")
    writer.writeheader()
    for result in chain(*tables):
        for row in result.series or ():
            number = row["value"].to_json() if row["value"] else {}
            if (number.get("exact") or "").startswith("-"):
                number["exact"] = f"({number['exact']})"  # so that it is no spreadsheet formula
            writer.writerow(
                {
                    "quantity": csv_text(subject_of(result)),
                    "design": csv_text(result.details["design"]),
                    **{key: row[key] for key in ("at", "n", "s")},
                    **number,
                    "monte_carlo": row["monte_carlo"] and row["monte_carlo"].decimal,
                    **{key: row[key].decimal for key in BOUNDS if key in row},
                    "slope": result.slope,
                    "failure": csv_text(row["error"]),
                }
            )
    return stream.getvalue()


def _latex(entry: Number | int | float | str | None) -> str:
    if entry is None:
        return "--"
    if isinstance(entry, str):
        return latex_text(entry)
    if not isinstance(entry, Number):
        return f"${entry:.2f}$" if isinstance(entry, float) else f"${entry}$"
    value = Decimal(entry.decimal or 0)
    if entry.exact is not None and entry.exact.is_Integer:
        return f"${entry.exact}$"
    # Every digit of a certified value is right, and its error is mostly that of its rounding.
    share = 100 if entry.grade == "certified" else 1000
    is_rough = entry.error is not None and share * Decimal(entry.error) > abs(value)
    error = rf" \pm {latex_decimal(f'{Decimal(entry.error or 0):.1e}')}" * is_rough
    return f"${latex_decimal(f'{value:.2e}')}{error}$"


def as_latex(tables: Tables) -> str:
    """A column for each design and a block of rows for each integrand, to three digits."""
    blocks = [_block(results) for results in tables]
    width = max(len(rows[0]) for _, rows in blocks)
    lines = [rf"\begin{{tabular}}{{{'r' * width}}}"]
    for title, rows in blocks:
        header, *body, slopes = (" & ".join(row) + r" \\" for row in rows)
        lines.append(rf"\multicolumn{{{width}}}{{l}}{{{latex_text(title)}}} \\ \hline")
        lines += [header + r" \hline", *body, rf"\hline {slopes} \hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])


def _block(results: Sequence[Reference]) -> tuple[str, list[list[str]]]:
    """The title and the cells of one integrand's series."""
    first = results[0]
    studies = [(result.details["design"], result.details["series"]) for result in results]
    rows = side_by_side(studies, first.details["over"])
    grades = sorted({number.grade for result in results for number in result.value})
    title = f"{subject_of(first)}; the values are {' or '.join(grades)}"
    return title, [list(map(_latex, row)) for row in rows]


WRITERS: dict[str, Callable[[Tables], str]] = {"csv": as_csv, "latex": as_latex}
