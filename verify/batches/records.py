"""Compute cases, and keep each finished one at once."""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, TextIO

from verify.batches.cases import Case
from verify.errors import InputError, RqmcError, shorten
from verify.files.text import PathText, read_bytes
from verify.language.design_reader import read_design
from verify.references.quantities import reference
from verify.results.document import versions
from verify.runs.workers import Progress, as_finished

Record = dict[str, Any]
"""A case's arguments, its ``command``, and its ``value`` and ``details``, or else its ``error``."""

_ENVELOPE = ("schema", "command", "versions", "inputs", "seed", "quantity", "value", "notes")


def compute(task: tuple[Case, str]) -> Record:
    """The task is a case, and the folder that its relative paths start from."""
    case, folder = task
    record: Record = {**json.loads(json.dumps(asdict(case))), "command": case.command()}
    try:
        design = read_design(case.design, folder=folder)
        options = {
            "controls": case.controls,
            "digits": case.digits,
            "seed": case.seed,
            "randomize": case.randomize,
        }
        document = reference(case.quantity, design, case.f, **options, **case.options).to_json()  # type: ignore[arg-type]
    except RqmcError as error:
        return {**record, "value": None, "error": str(error)}
    except Exception as error:  # one case must not cost the others
        return {
            **record,
            "value": None,
            "error": f"an internal error, {type(error).__name__}: {shorten(error, 200)}",
        }
    details = {key: value for key, value in document.items() if key not in _ENVELOPE}
    return {
        **record,
        "value": document["value"],
        "error": None,
        "details": details,
        "notes": document["notes"],
    }


def journal_path(output: PathText) -> Path:
    return Path(f"{output}.partial")


def _key(case: Case, folder: str) -> str:
    """A kept result is reused only for the same command, versions and point files."""
    digest = hashlib.sha256(json.dumps([case.command(), versions()]).encode())
    for name in [case.design, *re.findall(r"[\"']([^\"']+)[\"']", case.design)]:
        for path in (Path(folder, name), Path(name)):
            if len(name) < 1000 and "\0" not in name and _is_file(path):
                digest.update(read_bytes(path))
    return digest.hexdigest()


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # text that is too long to be a name
        return False


def _kept(journal: Path) -> Iterator[tuple[str, Record]]:
    for line in journal.read_text(errors="replace").splitlines() if journal.is_file() else ():
        try:
            key, record = json.loads(line)
        except (ValueError, TypeError):  # the line that was being written
            continue
        yield key, record


@contextmanager
def _appending(journal: Path | None) -> Iterator[TextIO | None]:
    if journal is None:
        yield None
        return
    try:
        stream = journal.open("a")
    except OSError as error:
        raise InputError(f"cannot write {journal}: {error.strerror}") from None
    with stream:
        yield stream


def run_cases(
    cases: Sequence[Case],
    records: dict[int, Record],
    folder: str,
    journal: Path | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> int:
    """Fill ``records`` by index, so that the caller has them however this ends. Returns how many
    were resumed.
    """
    keys, kept = [_key(case, folder) for case in cases], dict(_kept(journal)) if journal else {}
    records.update({k: kept[key] for k, key in enumerate(keys) if key in kept})
    resumed, todo = len(records), [k for k in range(len(cases)) if k not in records]
    with _appending(journal) as stream:
        for position, record in as_finished(compute, [(cases[k], folder) for k in todo], executor):
            records[todo[position]] = record
            if stream and record["error"] is None:
                stream.write("\n" + json.dumps([keys[todo[position]], record]))
                stream.flush()
            if progress:
                progress(len(records), len(cases))
    return resumed
