"""How a command can end."""

from enum import IntEnum


class Status(IntEnum):
    DONE = 0
    NOT_CONFIRMED = 1
    """A claim or a comparison failed, or is undecided."""
    BAD_INPUT = 2
    INTERNAL_ERROR = 3
    """Our own fault, which says nothing about what was checked."""
