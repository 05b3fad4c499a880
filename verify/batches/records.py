"""Compute cases, and keep each finished one at once."""

import json
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict
from functools import partial
from pathlib import Path

from verify.batches.cases import Case
from verify.batches.journal import Record, appending, kept_records
from verify.comparing.workers import Progress, as_finished
from verify.errors import RqmcError, internal_error
from verify.reading.functions import running_code
from verify.reading.ledger import ledger
from verify.references.reference import reference
from verify.wording import command_line

_ENVELOPE = ("schema", "command", "versions", "inputs", "seed", "quantity", "value", "notes")


def details_of(document: Mapping[str, object]) -> dict[str, object]:
    return {key: value for key, value in document.items() if key not in _ENVELOPE}


def compute(task: tuple[Case, Sequence[str]], allow_code: bool = False) -> Record:
    """The task is a case, and the folders that its relative paths may start from."""
    case, folders = task
    record: Record = {**json.loads(json.dumps(asdict(case))), "command": case.command()}
    with command_line(), running_code(allow_code), ledger(*folders) as read:
        outcome = _outcome(case)
    return {**record, "files": read.digests, **outcome}


def _outcome(case: Case) -> Record:
    try:
        document = reference(
            case.quantity,
            case.design,
            case.f,
            controls=case.controls,
            digits=case.digits,
            seed=case.seed,
            randomize=case.randomize,
            **case.options,
        ).to_json()
    except RqmcError as error:
        return {"value": None, "error": str(error)}
    except Exception as error:  # one case must not cost the others
        return {"value": None, "error": internal_error(error), "internal_error": True}
    return {
        "value": document["value"],
        "error": None,
        "details": details_of(document),
        "notes": document["notes"],
    }


def run_cases(
    cases: list[Case],
    records: dict[int, Record],
    folders: Sequence[str],
    journal: Path | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    allow_code: bool = False,
) -> int:
    """Fill ``records`` by index, so that the caller has them however this ends.

    Returns how many came from the journal.
    """
    if journal:
        records.update(kept_records(journal, cases, folders[0]))
    resumed = len(records)
    todo = [k for k in range(len(cases)) if k not in records]
    tasks = [(cases[k], folders) for k in todo]
    with appending(journal) as keep:
        for position, record in as_finished(
            partial(compute, allow_code=allow_code), tasks, executor
        ):
            records[todo[position]] = record
            if record["error"] is None:
                keep(record)
            if progress:
                progress(len(records), len(cases))
    return resumed
