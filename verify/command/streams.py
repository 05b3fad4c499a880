"""Standard streams whose failure does not end the work, so that its files are still written."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO


class Guarded:
    """Passes text on until the stream fails, and drops it from then on."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._broken = False
        self.failure: OSError | None = None
        """None also after a closed pipe: that reader, such as head, has seen all it wants."""

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError("this stream takes text")
        with self._guard():
            if not self._broken:
                self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._guard():
            self._stream.flush()

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._broken = True
            if not isinstance(error, BrokenPipeError):
                self.failure = error
            # Python flushes once more at exit, which must not fail again.
            with suppress(OSError, ValueError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def guarded_streams() -> Iterator[Guarded]:
    """Guards both streams within the block, and gives standard output."""
    before = sys.stdout, sys.stderr
    with open(os.devnull, "w") as nowhere:
        out, err = (Guarded(stream or nowhere) for stream in before)
        for stream in before:
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        sys.stdout, sys.stderr = out, err
        try:
            yield out
        finally:
            out.flush()
            err.flush()
            sys.stdout, sys.stderr = before
