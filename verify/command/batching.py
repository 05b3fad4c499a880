"""``rqmc reference --from`` and ``--recheck``."""

import sys
from pathlib import Path

from verify.batches.cases import read_cases
from verify.batches.formats import WRITERS, format_for
from verify.batches.records import Record, journal_path, run_cases
from verify.batches.saved import differences, read_saved
from verify.command import output
from verify.errors import InputError
from verify.files.text import write_atomically
from verify.rendering.blocks import Line
from verify.results.document import envelope
from verify.runs.workers import workers


def run(
    source: Path,
    target: Path | None,
    asked_format: str | None,
    jobs: int | None,
    scheduler: str | None,
) -> int:
    write = WRITERS[format_for(target, asked_format)]
    cases = read_cases(source)
    output.check_outputs(target)
    if target and target.exists() and target.samefile(source):
        raise InputError(f"the output would overwrite the case file {source}; name another")
    journal = journal_path(target) if target and (target.is_file() or not target.exists()) else None
    records: dict[int, Record] = {}

    def text() -> str:
        return write([records[k] for k in sorted(records)], str(source), len(cases))

    try:
        with workers(jobs, scheduler) as executor, output.progress("cases") as progress:
            resumed = run_cases(cases, records, str(source.parent), journal, executor, progress)
    except KeyboardInterrupt:
        # An earlier, whole result is worth more than a part; the journal has the part.
        if target is None:
            sys.stdout.write(text())
        elif records and not target.exists():
            write_atomically(target, text())
        output.tell(
            f"Stopped after {len(records)} of {len(cases)} cases."
            + f" They are kept in {journal}; the same command goes on from there." * bool(journal)
        )
        raise
    if target is None:
        sys.stdout.write(text())
    else:
        write_atomically(target, text())
        output.tell(
            f"Wrote {len(cases)} cases to {target}."
            + f" {resumed} were kept from an earlier run." * bool(resumed)
        )
    if journal:
        journal.unlink()
    failures = [
        f"error: {record['command']}: {record['error']}"
        for _, record in sorted(records.items())
        if record["error"]
    ]
    output.tell(*failures)
    return 2 if failures else 0


def recheck(path: Path, jobs: int | None, scheduler: str | None, as_json: bool) -> int:
    saved, records = read_saved(path), dict[int, Record]()
    with workers(jobs, scheduler) as executor, output.progress("cases") as progress:
        run_cases([case for case, _ in saved], records, str(path.parent), None, executor, progress)
    changed = [
        {"command": records[k]["command"], "difference": difference}
        for k, (_, value) in enumerate(saved)
        for difference in differences(value, records[k])
    ]
    checked = sum(value is not None for _, value in saved)
    if not checked:
        raise InputError(f"{path} holds no value to recheck: all its cases had failed")
    if as_json:
        output.show_json(
            {
                **envelope("reference --recheck", {"recheck": str(path)}),
                "checked": checked,
                "passed": not changed,
                "differences": changed,
            }
        )
    else:
        count = len({each["command"] for each in changed})
        output.show(
            [
                *(Line(f"{each['command']}: {each['difference']}") for each in changed),
                Line(f"{checked} cases recomputed: {checked - count} agree, {count} differ."),
            ]
        )
    return int(bool(changed))
