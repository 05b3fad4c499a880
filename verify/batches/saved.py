"""Read saved reference values."""

import json
import os
from pathlib import Path
from typing import Any, NamedTuple

from verify.batches.cases import Case
from verify.batches.differences import interval_of, numbers_among
from verify.batches.formats import numbers_in
from verify.batches.journal import Record
from verify.batches.records import details_of
from verify.errors import InputError, shorten
from verify.reading.text import decode, read_bytes
from verify.references.options import OPTIONS
from verify.results.document import SCHEMA

_DAMAGE = (KeyError, TypeError, AttributeError, IndexError, ValueError, RecursionError)


class Saved(NamedTuple):
    cases: list[Case]
    records: list[Record]
    folders: list[str]
    """Where the point files may be, the likeliest first."""
    complete: bool


def read_saved(path: Path) -> Saved:
    """The cases and values of a batch, or of one ``rqmc reference --json``."""
    text = decode(read_bytes(path), path)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not JSON: {shorten(error, 200)}; only saved JSON files can be rechecked"
        ) from None
    if not isinstance(document, dict) or not isinstance(document.get("schema"), int):
        raise InputError(f"{path} has no schema number, so it was not written by rqmc reference")
    if document["schema"] != SCHEMA:
        raise InputError(
            f"{path} has schema {shorten(document['schema'])}, and this version reads schema "
            f"{SCHEMA}; upgrade rqmc-verify"
        )
    try:
        if "results" in document:
            records = list(document["results"])
        else:
            records = [_single(each) for each in document.get("designs", [document])]
        cases = [_case(record) for record in records]
        commands = [case.command() for case in cases]
        for command, record in zip(commands, records):
            try:
                _check_record(record)
            except _DAMAGE as error:
                place = f"in the case `{shorten(command, 200)}`"
                raise InputError(f"{path} is damaged: {_cause(error)}, {place}") from None
        # A batch holds each of its cases once.
        distinct = set(commands)
        whole = "cases" not in document or document["cases"] == len(distinct) == len(records)
        complete = document.get("complete", True) is True and whole
        return Saved(cases, records, _folders(path, document.get("inputs", {})), complete)
    except InputError:
        raise
    except _DAMAGE as error:
        cause = _cause(error)
        raise InputError(f"{path} holds no reference values, or is damaged: {cause}") from None


def _cause(error: Exception) -> str:
    return f"it lacks the key {error}" if isinstance(error, KeyError) else shorten(error)


def _folders(path: Path, inputs: dict[str, Any]) -> list[str]:
    """The case file's folder, and then the saved file's own."""
    here = str(path.parent)
    if "folder" in inputs:
        return [os.path.join(here, inputs["folder"]), here]
    if "from" not in inputs:
        return [here]
    # Such a file names the case file only as seen from a working folder that it does not record.
    starts = [Path(), *path.absolute().parents]
    case_files = (os.path.join(start, inputs["from"]) for start in starts)
    return [*(os.path.dirname(each) for each in case_files if os.path.isfile(each)), here]


def _check_record(record: Record) -> None:
    if not isinstance(record.get("files", {}), dict):
        raise TypeError("the files of a case must be a table")
    if record["value"] is None and not record.get("error"):
        raise ValueError("a case has neither a value nor an error")
    for _, number in (*numbers_in(record["value"]), *numbers_among(record.get("details"))):
        if not all(isinstance(number[key], str | None) for key in ("exact", "decimal", "error")):
            raise TypeError("a number's fields must be text")
        if number["grade"] not in ("exact", "certified", "estimated", "sampled"):
            raise ValueError(f"{shorten(number['grade'])} is no grade")
        if (number["grade"] == "exact") != bool(number["exact"]):
            raise ValueError("a number's grade does not fit its exact form")
        if number["decimal"] is not None or number["grade"] != "exact":
            interval_of(number)


def _single(document: dict[str, Any]) -> Record:
    inputs = document["inputs"]
    f, *others = inputs["f"] or [None]
    symbols = {"symbols": inputs["symbols"]} if "symbols" in inputs else {}
    return {
        **inputs,
        "options": {**inputs["options"], **symbols},
        "quantity": document["quantity"],
        "f": f,
        "controls": [*others, *inputs["controls"]],
        "seed": document["seed"] or 0,
        "value": document["value"],
        "details": details_of(document),
    }


def _case(record: Record) -> Case:
    if not all(
        isinstance(text, str)
        for text in (record["quantity"], record["design"], record["f"] or "", *record["controls"])
    ):
        raise TypeError("designs and integrands must be text")
    if not isinstance(record["controls"], list) or not isinstance(record["options"], dict):
        raise TypeError("the controls must be a list, and the options a table")
    if stray := record["options"].keys() - {*OPTIONS, "symbols", "over"}:
        raise ValueError(f"{shorten(min(stray))} is no option")
    return Case(
        record["quantity"],
        record["design"],
        record["f"],
        tuple(record["controls"]),
        record["digits"],
        record["seed"],
        record["randomize"],
        dict(record["options"]),
    )
