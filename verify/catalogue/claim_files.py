"""The claims that a user's file declares."""

import sys
from contextlib import redirect_stdout
from contextvars import ContextVar

from verify.catalogue.claim import Claim
from verify.errors import InputError
from verify.reading.ledger import note_path
from verify.reading.samplers import import_source

_BEING_READ: ContextVar[list[Claim] | None] = ContextVar("the claims of a file", default=None)


def declare(claim: Claim) -> None:
    if (found := _BEING_READ.get()) is not None:
        found.append(claim)


def is_claim_file(pattern: str) -> bool:
    return pattern.lower().endswith(".py")


def claims_in(path: str) -> list[Claim]:
    """In the order of the file. Reading it runs its code."""
    note_path(path)
    found: list[Claim] = []
    token = _BEING_READ.set(found)
    try:
        with redirect_stdout(sys.stderr):  # whatever it prints must not spoil the report
            import_source(path)
    finally:
        _BEING_READ.reset(token)
    if not found:
        raise InputError(
            f"{path} has no claim; put @verify.claim(id, source, statement) on a function"
        )
    return found
