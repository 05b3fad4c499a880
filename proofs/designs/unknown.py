"""A design whose pair laws are not known, so that it can only be sampled."""

from typing import NoReturn

from proofs.designs.design import Design
from proofs.errors import NoExactLaws


class Unknown(Design):
    """``uniform`` is False unless it is known to hold."""

    coordinatewise = reflection_transposes = False

    def __init__(self, n: int, s: int, reason: str, *, uniform: bool = False) -> None:
        self.n = n
        self.s = s
        self.reason = reason
        self.uniform = uniform

    def _refuse(self, *_: object) -> NoReturn:
        raise NoExactLaws(self.reason)

    def effort(self) -> int:
        return 0  # a refusal costs nothing

    columns = law_keys = pair_mean = require_known = _refuse  # type: ignore[assignment]
