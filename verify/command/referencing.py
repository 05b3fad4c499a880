"""``rqmc reference``, for designs given on the command line."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from verify.batches.formats import format_for
from verify.batches.studies import WRITERS
from verify.command import output
from verify.command.status import Status
from verify.command.writing import write_atomically
from verify.comparing.charts import variance_chart
from verify.errors import InputError
from verify.reading.designs import FileOptions, read_designs
from verify.reading.functions import running_code
from verify.reading.symbols import read_symbols
from verify.references import moments
from verify.references.quantities import quantity_named
from verify.references.reference import design_for, reference, study
from verify.references.request import Quantity, Request
from verify.references.result import Reference, chart_of_studies, charter
from verify.rendering import references
from verify.results.charts import Chart
from verify.results.document import envelope


def run(
    name: str,
    texts: Sequence[str],
    integrands: list[str],
    file_options: FileOptions,
    options: dict[str, Any],
    plot_path: Path | None,
    as_json: bool,
    as_latex: bool,
) -> int:
    asked = quantity_named(name)
    symbols = read_symbols(options["symbols"]).symbols
    if not asked.needs_design and not integrands and len(texts) == 1:
        texts, integrands = [], list(texts)
    if texts:
        designs = read_designs(texts, file_options, symbols)
    else:
        designs = [design_for(asked, integrands, file_options.get("s"), symbols)]
    output.check_outputs(plot_path)
    output.check_plot(plot_path)
    if plot_path:
        charter(asked)
        if options["symbols"]:
            raise InputError("a picture needs numbers; remove --plot, or give the symbols values")
        if len(designs) > 1 and asked is not moments.variance:
            raise InputError(f"--plot draws {asked.name} for one design, and variance for several")
    with output.deriving():
        results = [reference(asked.name, design, integrands, **options) for design in designs]
    output.tell(*(note for result in results for note in result.notes))
    if as_latex:
        sys.stdout.write(_latex(results))
    elif not as_json:
        output.show(block for result in results for block in references.reference(result))
    else:
        output.show_json(_document(results, texts))
    if plot_path:
        output.write_plot(plot_path, _chart(asked, [result._request for result in results]))
    runs = [result.details.get("run") or {} for result in results]
    return Status.NOT_CONFIRMED if any(run.get("agrees") is False for run in runs) else Status.DONE


def _latex(results: Sequence[Reference]) -> str:
    lines = list(map(references.typeset, results))
    if None in lines:
        raise InputError(
            "--format latex needs one number or formula, and this answer is none; use --json"
        )
    return "".join(f"{line}\n" for line in lines)


def _document(results: Sequence[Reference], texts: Sequence[str]) -> dict[str, Any]:
    documents = [result.to_json() for result in results]
    if len(documents) == 1:
        return documents[0]
    return {**envelope("reference", {"designs": list(texts)}), "designs": documents}


def run_over(
    name: str,
    texts: Sequence[str],
    integrands: list[str],
    over: str,
    file_options: FileOptions,
    options: dict[str, Any],
    plot_path: Path | None,
    targets: Sequence[Path],
    asked_format: str | None,
) -> int:
    """With neither a target nor a format, the table is for reading."""
    asked = quantity_named(name)
    places: Sequence[Path | None] = targets or [None] * bool(asked_format)
    kinds = [format_for(place, asked_format) for place in places]
    for kind in set(kinds) - {"json", *WRITERS}:
        raise InputError(f"a series is written as json, csv or latex, not as {kind}")
    output.check_outputs(plot_path, *targets)
    output.check_plot(plot_path)
    # Where the quantity is of one integrand, each gets a table.
    groups = [[f] for f in integrands] if asked.integrands[-1] == 1 and integrands else [integrands]
    if plot_path and len(groups) > 1:
        raise InputError("--plot draws one integrand; remove a -f, or --plot")
    with output.deriving(), running_code():
        tables = [
            [study(asked, text, f, over, file_options, options) for text in texts] for f in groups
        ]
    results = [result for table in tables for result in table]
    output.check_outputs(plot_path, *targets)  # the point files are known by now
    output.tell(*(note for result in results for note in result.notes))
    if targets or not kinds:
        output.show(block for table in tables for block in references.studies(table))
    for target, kind in zip(places, kinds):
        write = WRITERS.get(kind, lambda _: json.dumps(_document(results, texts), indent=2) + "\n")
        if target:
            write_atomically(target, write(tables))
        else:
            sys.stdout.write(write(tables))
    if plot_path:
        output.write_plot(plot_path, chart_of_studies(results))
    is_whole = not any(row["error"] for result in results for row in result.series or ())
    return Status.DONE if is_whole else Status.BAD_INPUT


def _chart(asked: Quantity, requests: Sequence[Request]) -> Chart:
    if len(requests) == 1:
        return charter(asked)(requests[0])
    return variance_chart([(request.design, request.f) for request in requests], requests[0].seed)
