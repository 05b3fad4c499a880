"""``rqmc reference --from`` and ``--recheck``."""

import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from verify.batches.cases import read_cases
from verify.batches.differences import differences
from verify.batches.formats import WRITERS, Origin, format_for
from verify.batches.journal import Record, journal_path
from verify.batches.records import run_cases
from verify.batches.saved import read_saved
from verify.command import output
from verify.command.signals import Stopped
from verify.command.status import Status
from verify.command.writing import write_atomically
from verify.comparing.workers import workers
from verify.errors import InputError
from verify.reading.ledger import ledger, located, note_path
from verify.rendering.blocks import Line
from verify.results.document import envelope


def run(
    source: Path,
    target: Path | None,
    asked_format: str | None,
    jobs: int | None,
    scheduler: str | None,
    allow_code: bool,
) -> int:
    write = WRITERS[format_for(target, asked_format)]
    cases = read_cases(source)
    output.check_outputs(target)
    journal = journal_path(target) if target and (target.is_file() or not target.exists()) else None
    output.check_outputs(journal)
    folder = os.path.dirname(os.path.expanduser(source)) or "."
    origin = Origin(str(source), _seen_from(folder, target), len(cases))
    records: dict[int, Record] = {}

    def deliver() -> None:
        text = write([records[k] for k in sorted(records)], origin)
        if target is None:
            sys.stdout.write(text)
        else:
            _note_point_files(records.values(), folder)
            write_atomically(target, text)

    try:
        with workers(jobs, scheduler) as executor, output.progress("cases") as progress:
            resumed = run_cases(cases, records, [folder], journal, executor, progress, allow_code)
    except (KeyboardInterrupt, Stopped):
        # An earlier, whole result is worth more than a part; the journal has the part.
        if target is None or (records and not target.exists()):
            deliver()
        output.tell(
            f"Stopped after {len(records)} of {len(cases)} cases."
            + f" They are kept in {journal}; the same command goes on from there." * bool(journal)
        )
        raise
    deliver()
    if target:
        output.tell(
            f"Wrote {len(cases)} cases to {target}."
            + f" {resumed} were kept from an earlier run." * bool(resumed)
        )
    if journal:
        journal.unlink(missing_ok=True)
    failures = [record for _, record in sorted(records.items()) if record["error"]]
    output.tell(*(f"error: {record['command']}: {record['error']}" for record in failures))
    return _status_of(failures)


def _seen_from(folder: str, target: Path | None) -> str:
    start = os.path.realpath(target.parent if target else ".")
    try:
        return os.path.relpath(os.path.realpath(folder), start)
    except ValueError:  # on another drive
        return os.path.realpath(folder)


def _note_point_files(records: Iterable[Record], folder: str) -> None:
    """Workers read them out of this process's sight, and no output may overwrite one."""
    with ledger(folder):
        for name in {name for record in records for name in record["files"]}:
            note_path(located(name))


def _status_of(failures: list[Record]) -> Status:
    if any(record.get("internal_error") for record in failures):
        return Status.INTERNAL_ERROR
    return Status.BAD_INPUT if failures else Status.DONE


def recheck(
    path: Path, jobs: int | None, scheduler: str | None, as_json: bool, allow_code: bool
) -> int:
    saved = read_saved(path)
    valued = [k for k, record in enumerate(saved.records) if record["value"] is not None]
    if not valued:
        raise InputError(f"{path} holds no value to recheck: it has no case that did not fail")
    fresh: dict[int, Record] = {}
    with workers(jobs, scheduler) as executor, output.progress("cases") as progress:
        run_cases(
            [saved.cases[k] for k in valued],
            fresh,
            saved.folders,
            None,
            executor,
            progress,
            allow_code,
        )
    changed = [
        {"command": fresh[at]["command"], "difference": difference}
        for at, k in enumerate(valued)
        for difference in differences(saved.records[k], fresh[at])
    ]
    failures = [record for record in fresh.values() if record["error"]]
    differing = len({each["command"] for each in changed} - {r["command"] for r in failures})
    unvalued = len(saved.records) - len(valued)
    if as_json:
        output.show_json(
            {
                **envelope("reference --recheck", {"recheck": str(path)}),
                "checked": len(valued),
                "passed": saved.complete and not changed,
                "complete": saved.complete,
                "without_value": unvalued,
                "differences": changed,
            }
        )
    else:
        agreeing = len(valued) - differing - len(failures)
        lines = [f"{each['command']}: {each['difference']}" for each in changed]
        lines.append(
            f"{len(valued)} cases recomputed: {agreeing} agree, {differing} differ"
            + (f", {len(failures)} could not be computed." if failures else ".")
        )
        output.show(map(Line, lines))
    if unvalued:
        output.tell(f"{unvalued} more had failed when they were saved, and have no value to check.")
    if not saved.complete:
        output.tell(
            f"{path} is incomplete: its batch was stopped, or cases were removed. Run the batch "
            "again to finish it."
        )
    if differing or not (failures or saved.complete):
        return Status.NOT_CONFIRMED
    return _status_of(failures)


def tell_unused(options: Sequence[str]) -> None:
    output.tell(*(f"{name} has no effect here." for name in options))
