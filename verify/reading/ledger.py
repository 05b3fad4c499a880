"""Which files a piece of work reads, and where it looks for them."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


@dataclass
class Ledger:
    folders: Sequence[str] = ()
    """A relative path of a point file is tried from each, and then from the working folder."""
    digests: dict[str, str] = field(default_factory=dict)
    """For each point file, under the name that the user gave it: a digest of the bytes read."""
    paths: set[str] = field(default_factory=set)
    """Every file that was read."""


_OPEN: ContextVar[tuple[Ledger, ...]] = ContextVar("ledgers", default=())


@contextmanager
def ledger(*folders: str) -> Iterator[Ledger]:
    """Record what is read within the block. Blocks may nest; the innermost one sets the folders."""
    own = Ledger(folders)
    token = _OPEN.set((*_OPEN.get(), own))
    try:
        yield own
    finally:
        _OPEN.reset(token)


def located(name: str) -> str:
    for own in _OPEN.get()[-1:]:
        for folder in own.folders:
            if os.path.isfile(path := os.path.join(folder, name)):
                return os.path.normpath(path) if ".." not in name else path
    return name


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def note_path(path: str) -> None:
    for own in _OPEN.get():
        own.paths.add(os.path.abspath(os.path.expanduser(path)))


def note_points(name: str, data: bytes) -> None:
    for own in _OPEN.get()[-1:]:
        own.digests[name] = digest(data)


def paths_read() -> list[str]:
    return [path for own in _OPEN.get()[:1] for path in own.paths]
