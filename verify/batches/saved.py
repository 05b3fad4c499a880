"""Read saved reference values, and compare them with fresh ones."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from flint import fmpq

from verify.batches.cases import Case
from verify.batches.formats import numbers_in
from verify.batches.records import Record
from verify.errors import InputError, shorten
from verify.files.text import PathText, decode, read_bytes
from verify.results.document import SCHEMA


def read_saved(path: PathText) -> list[tuple[Case, Any]]:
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
        records = document.get("results") or [
            _single(each) for each in document.get("designs", [document])
        ]
        saved = [(_case(record), record["value"]) for record in records]
        for _, value in saved:
            for _, number in numbers_in(value):
                if not all(
                    isinstance(number[key], str | None)
                    for key in ("grade", "exact", "decimal", "error")
                ):
                    raise TypeError("a number's fields must be text")
    except (KeyError, TypeError, AttributeError, IndexError) as error:
        raise InputError(
            f"{path} holds no reference values, or is damaged ({type(error).__name__}: "
            f"{shorten(error)})"
        ) from None
    return saved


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


def differences(saved: Any, fresh: Record) -> Iterator[str]:
    if fresh["error"] or saved is None:
        if saved is not None:
            yield f"it can no longer be computed: {fresh['error']}"
        return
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
    try:
        (a, da), (b, db) = (_interval(number) for number in (before, after))
    except (InvalidOperation, ValueError, TypeError, OverflowError):
        return False
    return abs(a - b) <= da + db


def _same_fraction(a: str | None, b: str | None) -> bool:
    return all(re.fullmatch(r"-?[0-9]+(/[1-9][0-9]*)?", text or "") for text in (a, b)) and bool(
        fmpq(a) == fmpq(b)
    )


def _interval(number: dict[str, Any]) -> tuple[Fraction, Fraction]:
    value, error = Decimal(number["decimal"]), Decimal(number["error"] or 0)
    if max(abs(value.adjusted()), abs(error.adjusted())) > 10**6:
        raise OverflowError
    return Fraction(value), Fraction(error) * (5 if number["grade"] == "sampled" else 1)
