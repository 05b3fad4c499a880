"""Compare saved reference values with fresh ones."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, TypeAlias

from flint import fmpq

from verify.batches.formats import numbers_in
from verify.batches.journal import Record
from verify.errors import shorten

SavedNumber: TypeAlias = Mapping[str, Any]
Place: TypeAlias = tuple[str | int, ...]


def differences(saved: Record, fresh: Record) -> Iterator[str]:
    if fresh["error"]:
        yield f"it can no longer be computed: {fresh['error']}"
        return
    files = saved.get("files", {}).items()
    moved = [name for name, own in files if fresh["files"].get(name, own) != own]
    cause = f"; the file {shorten(moved[0])} has changed" if moved else ""
    # The details follow from the value, so they are news only where that agrees.
    found = list(_of_values(saved, fresh)) or list(_of_details(saved, fresh))
    yield from (difference + cause for difference in found)


def _of_values(saved: Record, fresh: Record) -> Iterator[str]:
    old = dict(numbers_in(saved["value"]))
    new = dict(numbers_in(fresh["value"]))
    if list(old) != list(new):
        yield f"it had {len(old)} numbers, and has {len(new)}"
        return
    for index, before in old.items():
        if not _same(before, new[index]):
            yield f"entry {list(index)} " * bool(index) + _change(before, new[index])


def numbers_among(details: object, place: Place = ()) -> Iterator[tuple[Place, SavedNumber]]:
    if isinstance(details, dict) and "grade" in details:
        yield place, details
    elif isinstance(details, dict | list):
        entries = details.items() if isinstance(details, dict) else enumerate(details)
        for key, item in entries:
            yield from numbers_among(item, (*place, key))


def _of_details(saved: Record, fresh: Record) -> Iterator[str]:
    """Those that were derived. A sample's details, such as a table's places, have no set error."""
    new = dict(numbers_among(fresh["details"]))
    for place, before in numbers_among(saved.get("details")):
        if before["grade"] == "sampled":
            continue
        name = shorten(".".join(map(str, place)))
        if place not in new:
            yield f"the detail {name} was {_shown(before)}, and is not given now"
        elif not _same(before, new[place]):
            yield f"the detail {name} {_change(before, new[place])}"


def _shown(number: SavedNumber) -> str:
    forms = filter(None, (number["exact"], number["decimal"]))
    text = " = ".join(shorten(form, 100) for form in forms)
    error = f" +- {shorten(number['error'])}" if number["error"] else ""
    return f"{text}{error} ({number['grade']})"


def _change(before: SavedNumber, after: SavedNumber) -> str:
    return f"was {_shown(before)}, and is {_shown(after)}"


def _same(before: SavedNumber, after: SavedNumber) -> bool:
    """Saved text is never evaluated, so a closed form must be the same text."""
    if before["exact"]:
        if before["exact"] != after["exact"] and not _same_fraction(
            before["exact"], after["exact"]
        ):
            return False
        if before["decimal"] is None or after["decimal"] is None:
            return bool(before["decimal"] == after["decimal"])
    if after["decimal"] is None:
        return False
    old, old_error = interval_of(before)
    new, new_error = interval_of(after)
    # An enclosure that holds no digit of a known value would agree with anything.
    vacuous = before["grade"] != "sampled" and old_error >= abs(new) > 10**6 * new_error
    return abs(old - new) <= old_error + new_error and not vacuous


def _same_fraction(a: str, b: str | None) -> bool:
    are_fractions = all(re.fullmatch(r"-?[0-9]+(/[1-9][0-9]*)?", text or "") for text in (a, b))
    return are_fractions and bool(fmpq(a) == fmpq(str(b)))


def interval_of(number: SavedNumber) -> tuple[Fraction, Fraction]:
    try:
        value, error = Decimal(number["decimal"]), Decimal(number["error"] or 0)
    except InvalidOperation:
        raise ValueError(f"{shorten(number['decimal'])} or its error is no decimal") from None
    sizes = (abs(each.adjusted()) for each in (value, error))
    if not (value.is_finite() and error.is_finite()) or error < 0 or max(sizes) > 10**6:
        raise ValueError(f"{shorten(value)} +- {shorten(error)} is no value with its error")
    return Fraction(value), Fraction(error) * (5 if number["grade"] == "sampled" else 1)
