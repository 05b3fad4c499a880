"""``rqmc audit``."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from verify.auditing.adapters import files_of, option_value
from verify.auditing.auditor import audit
from verify.command import output
from verify.designs.resolution import as_design
from verify.errors import InputError, shorten
from verify.files.ledger import note_path
from verify.files.text import write_atomically
from verify.rendering import references
from verify.rendering.blocks import Block, Line
from verify.rendering.junit import junit, of_audit


def run(
    sampler: str,
    design: str | None,
    written: Sequence[str],
    settings: dict[str, Any],
    page_path: Path | None,
    junit_path: Path | None,
    as_json: bool,
) -> int:
    for path in files_of(sampler):
        note_path(path)
    claimed = None if design is None else as_design(design)
    output.check_outputs(page_path, junit_path)
    options = {}
    for text in written:
        key, equals, value = text.partition("=")
        if not equals or not key.strip().isidentifier():
            raise InputError(f"an option is written KEY=VALUE, as in bits=64, not {shorten(text)}")
        options[key.strip()] = option_value(value.strip())
    result = audit(sampler, claimed, options=options, **settings)
    output.tell(*result.notes)
    if as_json:
        output.show_json(result.to_json())
    else:
        output.show(references.audit(result))
    if junit_path:
        write_atomically(junit_path, junit("rqmc audit", of_audit(result)))
    if page_path:
        from verify.rendering import plots
        from verify.rendering.page import page

        blocks: list[Block] = [*references.audit(result), *map(Line, result.notes)]
        blocks += [
            plots.picture(plots.projection_plot(points), "The first replicate.")
            for points in result._first
        ]
        write_atomically(page_path, page("Sampler audit", blocks))
    return 0 if result.passed else 1
