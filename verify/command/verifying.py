"""``rqmc verify``."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from verify.catalogue.charts import paper_charts
from verify.catalogue.claim_files import is_claim_file
from verify.catalogue.runner import run_claims, select
from verify.command import output
from verify.command.status import Status
from verify.command.writing import write_atomically
from verify.comparing.workers import workers
from verify.reading.ledger import note_path
from verify.rendering import claims
from verify.rendering.junit import junit, of_claims
from verify.results.document import envelope


def list_claims(patterns: Sequence[str], as_json: bool) -> int:
    chosen = select(patterns)
    if as_json:
        keys = ("id", "source", "statement", "scope", "printed", "origin", "severity", "caveat")
        listed = [{key: getattr(claim, key) for key in keys} for claim in chosen]
        output.show_json(
            {**envelope("verify", {"patterns": list(patterns), "list": True}), "claims": listed}
        )
    else:
        output.show(claims.listing(chosen))
    return 0


def run(
    patterns: Sequence[str],
    page_path: Path | None,
    junit_path: Path | None,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
    **options: Any,
) -> int:
    for path in filter(is_claim_file, patterns):
        note_path(path)
    output.check_outputs(page_path, junit_path)
    here = min(os.cpu_count() or 1, 8) if jobs is None else jobs
    with (
        workers(jobs if scheduler else None, scheduler) as executor,
        output.progress("claims") as progress,
    ):
        result = run_claims(*patterns, jobs=here, executor=executor, progress=progress, **options)
    if as_json:
        output.show_json(result.to_json())
    else:
        output.show(claims.results(result))
    if junit_path:
        write_atomically(junit_path, junit("rqmc verify", of_claims(result)))
    if page_path:
        papers = set(map(claims.paper_of, result.claims))
        blocks = claims.report(result, paper_charts(papers, options["seed"]))
        output.write_page(page_path, "Results, derived and run", blocks)
    failed = [claim for claim in result.claims if claim.status == "failed"]
    if failed and all(claim.internal_error for claim in failed):
        return Status.INTERNAL_ERROR
    return Status.DONE if result.passed else Status.NOT_CONFIRMED
