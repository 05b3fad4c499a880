"""The user's own sampler as a design, with the laws that its trace gives."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from pathlib import PurePath

from numerics.samplers.function import Draw, Function
from numerics.samplers.sampler import Sampler
from numerics.tracing.obstacles import Untraceable
from numerics.tracing.trace import Trace, trace
from proofs.designs.design import Design as Laws
from proofs.designs.traced import Traced
from proofs.designs.unknown import Unknown
from proofs.errors import TooLarge
from verify.designs.arguments import call
from verify.designs.design import Design
from verify.errors import shorten
from verify.wording import counted_noun

_COST_OF_A_CALL = 2000


def why_untraceable(obstacle: Untraceable) -> str:
    """The reason and the line, as a clause."""
    reason = shorten(obstacle.reason, 300)
    if obstacle.place is None:
        return reason
    return f"{reason} ({PurePath(obstacle.place.file).name}, line {obstacle.place.line})"


def readings(found: Trace) -> list[str]:
    """Where the trace took the code to mean something other than its floats."""
    notes = []
    if found.rounded:
        x, meant = next(iter(found.rounded.items()))
        example = f"{x!r} was taken as {Fraction(meant)}"
        others = counted_noun(len(found.rounded) - 1, "other float")
        more = f", and {others} likewise" if len(found.rounded) > 1 else ""
        notes.append(f"In the sampler, {example}, the fraction within rounding of it{more}.")
    if found.unrounded:
        notes.append(
            f"In the sampler, {min(found.unrounded)!r} is near no small fraction. Exact values "
            "are for that very double, and for any others of its kind."
        )
    if found.took_grid_as_continuous:
        notes.append("In the sampler, a random integer of 52 bits or more was taken as continuous.")
    return notes


class _Tracing:
    """The one trace of a design, which is made when it is first needed."""

    def __init__(self, function: Draw, n: int, s: int) -> None:
        self._arguments = function, n, s

    def __reduce__(self) -> tuple[object, ...]:
        return _Tracing, self._arguments

    @cached_property
    def outcome(self) -> tuple[Laws, list[str]]:
        """The laws, and what to tell the user."""
        _, n, s = self._arguments
        try:
            found = trace(*self._arguments)
            note = (
                "The sampler's laws were traced from its code. The trace gives its points at "
                f"{found.real_runs} real seeds."
            )
            return Traced(n, s, found.table, found.pairs), [note, *readings(found)]
        except Untraceable as obstacle:
            cause = why_untraceable(obstacle)
        except TooLarge as limit:
            cause = str(limit)
        note = f"The sampler has no exact laws here and is only sampled, because {cause}."
        return Unknown(n, s, f"the sampler has no exact laws here, because {cause}"), [note]


@dataclass(frozen=True, repr=False)
class Custom(Design):
    name = "custom"

    function: Draw
    size: int
    dimension: int
    label: str = field(compare=False)
    """The function, as the notation names it."""
    tracing: _Tracing = field(compare=False)

    @staticmethod
    def of(function: Draw, n: int, s: int, label: str) -> "Custom":
        return Custom(function, n, s, label, _Tracing(function, n, s))

    @property
    def n(self) -> int:
        return self.size

    @property
    def s(self) -> int:
        return self.dimension

    def notation(self) -> str:
        return call("custom", self.label, self.n, self.s)

    def make_laws(self) -> Laws:
        return self.tracing.outcome[0]

    def make_sampler(self) -> Sampler:
        return Function(self.function, self.n, self.s)

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.remarks, *self.tracing.outcome[1])

    @property
    def heavy_tails(self) -> bool:
        return True  # nothing rules them out

    @property
    def overhead(self) -> int:
        return _COST_OF_A_CALL + 20 * self.n * self.s
