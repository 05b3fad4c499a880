"""Finished cases, kept one to a line, so that an interrupted batch can go on."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from verify.batches.cases import Case
from verify.errors import InputError, shorten
from verify.reading.ledger import digest, ledger, located
from verify.reading.text import PathText, read_bytes
from verify.results.document import versions

Record = dict[str, Any]
"""A case's arguments, its ``command``, the digests of the ``files`` that it read, and its ``value``
and ``details``, or else its ``error``.
"""


def journal_path(output: PathText) -> Path:
    return Path(f"{output}.partial")


def _seal(text: str) -> str:
    """Tells a damaged line, and one that other versions wrote."""
    return digest((json.dumps(versions()) + text).encode())


def kept_records(journal: Path, cases: list[Case], folder: str) -> dict[int, Record]:
    """By index: the cases that the journal has, from point files that are still the same."""

    @cache
    def current(name: str) -> str | None:
        try:
            with ledger(folder):
                return digest(read_bytes(located(name)))
        except InputError:
            return None

    kept = {}
    for line in _lines(journal):
        seal, _, text = line.partition(" ")
        if seal == _seal(text):
            record = json.loads(text)
            if all(current(name) == own for name, own in record["files"].items()):
                kept[record["command"]] = record
    commands = (case.command() for case in cases) if kept else ()
    return {k: kept[command] for k, command in enumerate(commands) if command in kept}


def _lines(journal: Path) -> list[str]:
    try:
        return journal.read_bytes().decode(errors="replace").splitlines()
    except FileNotFoundError:
        return []
    except OSError as error:
        raise InputError(f"cannot read {shorten(journal, 100)}: {error.strerror}") from None


@contextmanager
def appending(journal: Path | None) -> Iterator[Callable[[Record], None]]:
    """A function that keeps a record."""
    if journal is None:
        yield lambda record: None
        return

    def cannot_write(error: OSError) -> InputError:
        return InputError(
            f"cannot write {shorten(journal, 100)}: {error.strerror}; the cases that it holds "
            "are kept, and the same command goes on from there"
        )

    def keep(record: Record) -> None:
        text = json.dumps(record)
        try:
            # The line end comes first, so that a line that was cut off spoils no other.
            stream.write(f"\n{_seal(text)} {text}".encode())
        except OSError as error:
            raise cannot_write(error) from None

    try:
        stream = journal.open("ab", buffering=0)
    except OSError as error:
        raise cannot_write(error) from None
    with stream:
        yield keep
