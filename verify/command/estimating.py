"""``rqmc estimate``."""

from typing import Any

from verify.command import output
from verify.comparing.workers import workers
from verify.estimation.estimator import estimate
from verify.reading.designs import read_designs
from verify.rendering import references


def run(
    text: str,
    integrands: list[str],
    file_options: dict[str, Any],
    options: dict[str, Any],
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
) -> int:
    (design,) = read_designs([text], file_options)
    with workers(jobs, scheduler) as executor, output.progress("pieces") as progress:
        result = estimate(design, integrands, executor=executor, progress=progress, **options)
    output.tell(*result.notes)
    if as_json:
        output.show_json(result.to_json())
    else:
        output.show(references.estimate(result))
    return 0
