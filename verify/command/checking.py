"""``rqmc check``."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from verify.checking.checker import check
from verify.checking.report import Check
from verify.command import output
from verify.designs.combinations import head
from verify.designs.description import Design
from verify.designs.registry import sampler_of
from verify.designs.resolution import randomized
from verify.errors import InputError
from verify.files.text import write_atomically
from verify.language.design_reader import read_designs
from verify.language.integrand import read_integrands
from verify.rendering.blocks import Block, Heading, Line
from verify.rendering.checks import checks
from verify.rendering.junit import junit, of_checks
from verify.results.document import envelope

_DRAWN_UP_TO = 1 << 18


def run(
    texts: Sequence[str],
    integrands: list[str],
    file_options: dict[str, Any],
    options: dict[str, Any],
    strict: bool,
    plot_path: Path | None,
    page_path: Path | None,
    junit_path: Path | None,
    as_json: bool,
) -> int:
    designs = read_designs(texts, file_options)
    output.check_outputs(plot_path, page_path, junit_path)
    if plot_path:
        from verify.rendering import plots

        plots.picture_format(plot_path)
        if not integrands:
            raise InputError("--plot draws variance against n, so it needs an integrand; add -f")
    reports = [check(design, integrands, **options) for design in designs]
    output.tell(*(note for report in reports for note in report.notes))
    if not as_json:
        output.show(checks(reports))
    elif len(reports) == 1:
        output.show_json(reports[0].to_json())
    else:
        output.show_json(
            {
                **envelope("check", {"designs": list(texts)}, options["seed"]),
                "designs": [r.to_json() for r in reports],
            }
        )
    random = [randomized(design, options["randomize"]) for design in designs]
    if plot_path:
        figure = plots.variance_plot(random, integrands, options["seed"])
        write_atomically(plot_path, plots.saved(figure, plots.picture_format(plot_path)))
    if junit_path:
        write_atomically(junit_path, junit("rqmc check", of_checks(reports, strict)))
    if page_path:
        from verify.rendering.page import page

        write_atomically(
            page_path,
            page(
                "Design check",
                [*checks(reports), *_pictures(reports, random, integrands, options["seed"])],
            ),
        )
    return int(
        any(report.agrees is False for report in reports)
        or (strict and any(report.findings for report in reports))
    )


def _pictures(
    reports: Sequence[Check], designs: Sequence[Design], integrands: list[str], seed: int
) -> Iterator[Block]:
    from verify.rendering import plots

    yield from (
        Line(note) for note in dict.fromkeys(note for report in reports for note in report.notes)
    )
    yield Heading("Pictures")
    small = [design for design in designs if design.n * design.s <= _DRAWN_UP_TO]
    for design in designs:
        if design in small or sampler_of(design).streams:
            first = head(design, min(design.n, 1024))
            yield plots.picture(
                plots.projection_plot(first.sample(seed=seed)[0]),
                f"{first.n} points of one replicate of {design}"[:300],
            )
    if integrands and small:
        yield plots.picture(
            plots.variance_plot(small, integrands, seed), "Variance against the number of points."
        )
    for design, report in zip(designs, reports):
        for f, own in (
            zip(read_integrands(integrands, design.s), report.integrands) if design in small else ()
        ):
            if own.integral:
                yield plots.picture(plots.law_plot(design, f, seed), "The law of the error.")
