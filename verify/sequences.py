"""Lists, as people have them."""

from typing import Any

import numpy as np


def as_list(value: object) -> list[Any] | None:
    """The entries of a list, a tuple, a range, an array, a series or a data frame; else None."""
    if isinstance(value, list | tuple | range):
        return list(value)
    if hasattr(value, "__array__") and np.ndim(array := np.asarray(value)):
        return list(array)
    return None


def one_or_more(value: object) -> list[Any]:
    """A list as it is, and anything else as its one entry. None has no entry."""
    entries = as_list(value)
    if entries is not None:
        return entries
    return [] if value is None else [value]
