"""Numba for the exact inner loops. Import this module late: Numba is slow to load."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    try:
        return cast(F, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:  # no folder is writable, so compile afresh in each process
        return cast(F, numba.njit(nogil=True)(function))


def inlined(function: F) -> F:
    """For a small part of a compiled loop."""
    return cast(F, numba.njit(inline="always")(function))
