"""Read saved reference values, and compare them with fresh ones."""

import json
import os
import re
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from flint import fmpq

from verify.batches.cases import Case
from verify.batches.formats import numbers_in
from verify.batches.journal import Record
from verify.errors import InputError, shorten
from verify.reading.text import decode, read_bytes
from verify.references.options import OPTIONS
from verify.results.document import SCHEMA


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
        for record in records:
            _check_record(record)
        whole = document.get("cases", len(records)) == len(records)
        complete = document.get("complete", True) is True and whole
        return Saved(cases, records, _folders(path, document.get("inputs", {})), complete)
    except (KeyError, TypeError, AttributeError, IndexError, ValueError, RecursionError) as error:
        cause = f"it lacks the key {error}" if isinstance(error, KeyError) else shorten(error)
        raise InputError(f"{path} holds no reference values, or is damaged: {cause}") from None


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
    for _, number in numbers_in(record["value"]):
        if not all(isinstance(number[key], str | None) for key in ("exact", "decimal", "error")):
            raise TypeError("a number's fields must be text")
        if number["grade"] not in ("exact", "certified", "estimated", "sampled"):
            raise ValueError(f"{shorten(number['grade'])} is no grade")
        if (number["grade"] == "exact") != bool(number["exact"]):
            raise ValueError("a number's grade does not fit its exact form")
        if number["decimal"] is not None or number["grade"] != "exact":
            _interval(number)


def _single(document: dict[str, Any]) -> Record:
    inputs = document["inputs"]
    f, *others = inputs["f"] or [None]
    return {
        **inputs,
        "quantity": document["quantity"],
        "f": f,
        "controls": [*others, *inputs["controls"]],
        "seed": document["seed"] or 0,
        "value": document["value"],
    }


def _case(record: Record) -> Case:
    if not all(
        isinstance(text, str)
        for text in (record["quantity"], record["design"], record["f"] or "", *record["controls"])
    ):
        raise TypeError("designs and integrands must be text")
    if not isinstance(record["controls"], list) or not isinstance(record["options"], dict):
        raise TypeError("the controls must be a list, and the options a table")
    if stray := record["options"].keys() - set(OPTIONS):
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


def differences(saved: Record, fresh: Record) -> Iterator[str]:
    if fresh["error"]:
        yield f"it can no longer be computed: {fresh['error']}"
        return
    files = saved.get("files", {}).items()
    moved = [name for name, own in files if fresh["files"].get(name, own) != own]
    cause = f"; the file {shorten(moved[0])} has changed" if moved else ""
    for difference in _differences(saved["value"], fresh):
        yield difference + cause


def _differences(saved: Any, fresh: Record) -> Iterator[str]:
    old, new = list(numbers_in(saved)), list(numbers_in(fresh["value"]))
    if [index for index, _ in old] != [index for index, _ in new]:
        yield f"it had {len(old)} numbers, and has {len(new)}"
        return
    for (index, before), (_, after) in zip(old, new):
        if not _same(before, after):
            shown = [
                shorten(" = ".join(filter(None, (n["exact"], n["decimal"]))), 200)
                + f" ({n['grade']})"
                for n in (before, after)
            ]
            yield f"{f'entry {list(index)} ' * bool(index)}was {shown[0]}, and is {shown[1]}"


def _same(before: dict[str, Any], after: dict[str, Any]) -> bool:
    """Saved text is never evaluated, so a closed form must be the same text."""
    if before["grade"] == "exact" or before["exact"]:
        if before["exact"] != after["exact"] and not _same_fraction(
            before["exact"], after["exact"]
        ):
            return False
        if before["decimal"] is None or after["decimal"] is None:
            return bool(before["decimal"] == after["decimal"])
    if after["decimal"] is None:
        return False
    (a, da), (b, db) = _interval(before), _interval(after)

    return abs(a - b) <= da + db


def _same_fraction(a: str | None, b: str | None) -> bool:
    return all(re.fullmatch(r"-?[0-9]+(/[1-9][0-9]*)?", text or "") for text in (a, b)) and bool(
        fmpq(str(a)) == fmpq(str(b))
    )


def _interval(number: dict[str, Any]) -> tuple[Fraction, Fraction]:
    try:
        value, error = Decimal(number["decimal"]), Decimal(number["error"] or 0)
    except InvalidOperation:
        raise ValueError(f"{shorten(number['decimal'])} or its error is no decimal") from None
    sizes = (abs(each.adjusted()) for each in (value, error))
    if not (value.is_finite() and error.is_finite()) or error < 0 or max(sizes) > 10**6:
        raise ValueError(f"{shorten(value)} +- {shorten(error)} is no value with its error")
    return Fraction(value), Fraction(error) * (5 if number["grade"] == "sampled" else 1)
