"""What a quantity is asked about, and what it answers."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from proofs.arithmetic.values import Value
from proofs.variance.derivation import Question, answer, answer_for_any_size
from verify.designs.description import Design, letter_of, notes
from verify.designs.registry import laws_of
from verify.designs.resolution import randomized
from verify.errors import InputError
from verify.language.integrand import Integrand
from verify.results.document import Result
from verify.results.number import Number, graded


@dataclass(frozen=True, kw_only=True)
class Reference(Result):
    """A reference value.

    Attributes
    ----------
    value : Number or tuple
        A tuple for ``weights`` (in point order), ``beta``, ``expansion`` and ``points``.
    details : mapping
        What else the quantity gives; in JSON these are keys beside ``value``.
    """

    _command: ClassVar[str] = "reference"
    quantity: str
    value: Any
    details: Mapping[str, Any] = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        document = super().to_json()
        details = document.pop("details")
        return {**document, **details}


def derived(design: Design, question: Question, digits: int) -> list[Value]:
    """The answer to a question about a random design, as a formula if its size is a letter."""
    if letter := letter_of(design):
        return answer_for_any_size(question, lambda size: laws_of(design, size), letter)
    return answer(question, laws_of(design), digits)


@dataclass
class Request:
    quantity: str
    given: Design
    integrands: Sequence[Integrand]
    controls: Sequence[Integrand]
    digits: int
    seed: int
    options: Mapping[str, Any]
    randomize: str | None = None
    remarks: list[str] = field(default_factory=list)
    used_seed: bool = False
    used_design: Design | None = None

    @cached_property
    def design(self) -> Design:
        """The design, randomized if it was fixed."""
        self.used_design = randomized(self.given, self.randomize)
        return self.used_design

    @property
    def f(self) -> Integrand:
        return self.integrands[0]

    def needs(self, option: str, example: str) -> Any:
        if self.options.get(option) is None:
            raise InputError(f"{self.quantity} needs --{option}, as in --{option} {example}")
        return self.options[option]

    def with_points(self) -> Design:
        """The random design, for a quantity that has no formula in the size."""
        if letter := letter_of(self.given):
            raise InputError(f"{self.quantity} has no formula in {letter}; give {letter} a value")
        return self.design

    def derive(self, question: Question) -> list[Number]:
        return [graded(value, self.digits) for value in derived(self.design, question, self.digits)]

    def notes(self) -> tuple[str, ...]:
        return (*notes(self.used_design or self.given), *self.remarks)


Answer = tuple[Any, dict[str, Any]]
"""The value, and the details."""


class Quantity(NamedTuple):
    compute: Callable[[Request], Answer]
    integrands: range = range(1, 2)
    controls: bool = False
    options: tuple[str, ...] = ()
