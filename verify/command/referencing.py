"""``rqmc reference``, for designs given on the command line."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from verify.command import output
from verify.command.status import Status
from verify.comparing.charts import variance_chart
from verify.errors import InputError
from verify.reading.designs import FileOptions, read_designs
from verify.reading.symbols import read_symbols
from verify.references import moments
from verify.references.quantities import quantity_named
from verify.references.reference import charter, reference
from verify.references.request import Quantity, Request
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
) -> int:
    asked = quantity_named(name)
    designs = read_designs(texts, file_options, read_symbols(options["symbols"]).symbols)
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
    if not as_json:
        output.show(block for result in results for block in references.reference(result))
    elif len(results) == 1:
        output.show_json(results[0].to_json())
    else:
        documents = [result.to_json() for result in results]
        output.show_json({**envelope("reference", {"designs": list(texts)}), "designs": documents})
    if plot_path:
        output.write_plot(plot_path, _chart(asked, [result._request for result in results]))
    runs = [result.details.get("run") or {} for result in results]
    return Status.NOT_CONFIRMED if any(run.get("agrees") is False for run in runs) else Status.DONE


def _chart(asked: Quantity, requests: Sequence[Request]) -> Chart:
    if len(requests) == 1:
        return charter(asked)(requests[0])
    return variance_chart([(request.design, request.f) for request in requests], requests[0].seed)
