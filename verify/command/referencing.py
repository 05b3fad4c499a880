"""``rqmc reference``, for designs given on the command line."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from verify.command import output
from verify.designs.resolution import randomized
from verify.errors import InputError
from verify.files.text import write_atomically
from verify.language.design_reader import read_designs
from verify.language.integrand import read_integrand
from verify.references.quantities import quantity_named, reference
from verify.rendering import references
from verify.results.document import envelope

_OF_THE_LAW = ("distribution", "cdf", "quantile", "moment", "coverage")


def run(
    quantity: str,
    texts: Sequence[str],
    integrands: list[str],
    file_options: dict[str, Any],
    options: dict[str, Any],
    plot_path: Path | None,
    as_json: bool,
) -> int:
    quantity = quantity_named(quantity)
    designs = read_designs(texts, file_options)
    if plot_path:
        from verify.rendering import plots

        output.check_outputs(plot_path)
        plots.picture_format(plot_path)
        if quantity != "variance" and (quantity not in (*_OF_THE_LAW, "points") or len(texts) > 1):
            raise InputError(
                "--plot draws variance for any number of designs, and for one design points, "
                f"{', '.join(_OF_THE_LAW)}"
            )
    results = [reference(quantity, design, integrands, **options) for design in designs]
    output.tell(*(note for result in results for note in result.notes))
    if not as_json:
        output.show(block for result in results for block in references.reference(result))
    elif len(results) == 1:
        output.show_json(results[0].to_json())
    else:
        output.show_json(
            {
                **envelope("reference", {"designs": list(texts)}),
                "designs": [result.to_json() for result in results],
            }
        )
    if plot_path:
        random, seed = (
            [randomized(design, options["randomize"]) for design in designs],
            options["seed"],
        )
        if quantity == "points":
            figure = plots.projection_plot(
                (random if options["randomize"] else designs)[0].sample(seed=seed)[0]
            )
        elif quantity == "variance":
            figure = plots.variance_plot(random, integrands, seed)
        else:
            figure = plots.law_plot(random[0], read_integrand(integrands[0], random[0].s), seed)
        write_atomically(plot_path, plots.saved(figure, plots.picture_format(plot_path)))
    return int(any((result.details.get("run") or {}).get("agrees") is False for result in results))
