"""The ``custom`` constructor, and the rule that text runs no code unless the user asks for it."""

import os
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property, partial
from os import PathLike, fspath
from typing import Any

from numerics.samplers.function import Draw, points_from
from numerics.samplers.sampler import MOST_COORDINATES
from verify import limits
from verify.designs import arguments as check
from verify.designs.custom import Custom
from verify.designs.design import Design
from verify.errors import InputError, own_errors, shorten
from verify.reading.ledger import digest, located, note_points
from verify.reading.libraries import engine_draws
from verify.reading.samplers import load
from verify.reading.text import read_bytes
from verify.wording import phrase

_MAY_RUN_CODE = ContextVar("may run code", default=False)
_NAME = r"[A-Za-z_][\w.]*"
_WHOLE_TEXT = re.compile(rf"(.+\.py):({_NAME})", re.IGNORECASE)
_WITHIN_TEXT = re.compile(rf"""("[^"]*"|'[^']*')|([^\s,()\[\]"']+\.py:{_NAME})""", re.IGNORECASE)


@contextmanager
def running_code(allowed: bool = True) -> Iterator[None]:
    """Within the block, the text of a design may name a function in a file."""
    token = _MAY_RUN_CODE.set(allowed)
    try:
        yield
    finally:
        _MAY_RUN_CODE.reset(token)


def require_permission(spec: object) -> None:
    if not _MAY_RUN_CODE.get():
        remedy = phrase(
            command="if you trust it, add --allow-code",
            python='pass the design as verify.custom("FILE.py:NAME", n, s)',
        )
        raise InputError(f"{shorten(spec)} is code, which this text may not run; {remedy}")


def names_a_function(text: str) -> bool:
    """Whether the whole text is FILE.py:NAME."""
    return bool(_WHOLE_TEXT.fullmatch(text.strip()))


def with_functions_spelled_out(text: str) -> str:
    """Each bare FILE.py:NAME within a design, as a call of ``custom``."""
    if ".py:" not in text.lower():
        return text
    return _WITHIN_TEXT.sub(lambda found: found[1] or f'custom("{found[2]}")', text)


def _printing_aside() -> AbstractContextManager[object]:
    """What a sampler prints must not spoil a report. Threads share one stream, so they leave it."""
    is_main = threading.current_thread() is threading.main_thread()
    return redirect_stdout(sys.stderr) if is_main else nullcontext()


@dataclass(frozen=True)
class FunctionInFile:
    """It pickles as its path and name, so that workers can load it for themselves."""

    path: str
    name: str
    source: str = field(repr=False)
    """A digest of the file."""

    @cached_property
    def function(self) -> Draw:
        with _printing_aside():
            return load(f"{self.path}:{self.name}", {})

    def __call__(self, n: int, s: int, seed: int) -> Any:
        with _printing_aside():
            return self.function(n, s, seed)

    @property
    def __wrapped__(self) -> Draw:
        return self.function

    def __reduce__(self) -> tuple[object, ...]:
        return FunctionInFile, (self.path, self.name, self.source)


def _in_file(spec: str) -> FunctionInFile:
    if not (parts := _WHOLE_TEXT.fullmatch(spec.strip())):
        raise InputError(f"name the function as FILE.py:NAME, not as {shorten(spec)}")
    path = located(parts[1])
    data = read_bytes(path)
    note_points(parts[1], data)
    found = FunctionInFile(os.path.abspath(os.path.expanduser(path)), parts[2], digest(data))
    found.function  # noqa: B018  # a file that cannot be loaded is refused here
    return found


@own_errors()
def custom(function: Draw | str | PathLike[str], n: int, s: int) -> Design:
    """Your own sampler as a design, with exact laws that are traced from its code.

    The function is run on symbolic draws, and the result is held to its runs on real seeds. If it
    cannot be traced, values are sampled, and a note gives the reason and the line.

    Parameters
    ----------
    function : callable or str
        A function of (n, s, seed) that draws from ``np.random.default_rng(seed)`` and returns
        shape (n, s); or its place, as ``"FILE.py:NAME"``.
    n : int
        The number of points.
    s : int
        The dimension.

    Returns
    -------
    Design
        A random design.

    Raises
    ------
    InputError
        If the function cannot be loaded, raises an error, or returns no points of the unit cube.

    Examples
    --------
    >>> import numpy as np, verify
    >>> def jittered(n, s, seed):
    ...     return (np.arange(n)[:, None] + np.random.default_rng(seed).random((n, s))) / n
    >>> verify.reference("variance", verify.custom(jittered, 4, 1), "x1").value.exact
    1/768
    """
    n = limits.whole_number("n", n, 1, MOST_COORDINATES)
    s = check.dimension(s)
    draw: Draw
    if isinstance(function, str | PathLike):
        spec = fspath(function)
        draw = _in_file(spec)
        label = f"'{spec}'" if '"' in spec else f'"{spec}"'
    elif callable(function) or engine_draws(function):
        draw = engine_draws(function) or function
        named = function.func if isinstance(function, partial) else function
        label = getattr(named, "__name__", type(named).__name__)
    else:
        raise InputError(f"custom needs a function of (n, s, seed), not {shorten(function)}")
    points_from(draw, n, s, 0)
    return Custom.of(draw, n, s, label)
