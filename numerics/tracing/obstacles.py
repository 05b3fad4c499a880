"""Why a function cannot be traced, and the budget of a trace."""

from typing import NamedTuple


class Place(NamedTuple):
    """A line of the user's code."""

    file: str
    line: int


class Untraceable(Exception):
    """``reason`` is a clause whose subject is the function."""

    def __init__(self, reason: str, place: Place | None = None) -> None:
        super().__init__(reason, place)
        self.reason = reason
        self.place = place


class TooManyCases(Untraceable):
    """The same function might be traced at a smaller size."""


class Budget:
    """Counts steps and not seconds, so that a trace ends alike on every machine."""

    def __init__(self, steps: int) -> None:
        self.left = steps

    def spend(self, steps: int, place: Place | None = None) -> None:
        self.foresee(steps, place)
        self.left -= steps

    def foresee(self, steps: int, place: Place | None = None) -> None:
        if steps > self.left:
            raise TooManyCases("it has too many cases at this size", place)
