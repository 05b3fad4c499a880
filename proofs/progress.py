"""Long derivations say how far they are, to whoever listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[int, int], None]
"""It gets the work that is done, and the whole work, of the present step."""

_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Listener) -> Iterator[None]:
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def report(done: int, total: int) -> None:
    if listener := _LISTENER.get():
        listener(done, total)


@contextmanager
def part(index: int, total: int) -> Iterator[None]:
    """One of ``total`` like parts of a step. Its own counts would start anew in each part."""
    outer = _LISTENER.get()
    if outer is None or total == 1:
        yield
        return
    with reporting_to(lambda *_: outer(index, total)):
        yield
    outer(index + 1, total)
