"""One entry for any derivation about a design: a formula, an exact or certified number, or an
estimate.
"""

from collections.abc import Callable, Sequence
from functools import partial

import sympy as sp

from proofs.arithmetic.fields import Field, Scalar
from proofs.arithmetic.values import Value, derive, derive_formula
from proofs.designs.design import Design
from proofs.errors import NotSeparable
from proofs.variance.quadrature import estimate

Question = Callable[[Field, Design], Sequence[Scalar]]


def answer(question: Question, design: Design, digits: int) -> list[Value]:
    try:
        return derive(lambda field: question(field, design), digits)
    except NotSeparable as obstacle:
        return estimate(lambda field: question(field, design), str(obstacle))


def answer_for_any_size(
    question: Question, design_of: Callable[[int | sp.Symbol], Design], letter: sp.Symbol
) -> list[Value]:
    def ask(design: Design, field: Field) -> Sequence[Scalar]:
        return question(field, design)

    try:
        return derive_formula(lambda size: partial(ask, design_of(size)), letter)
    except NotSeparable as obstacle:
        raise NotSeparable(f"{obstacle}, so there is no formula; give {letter} a value") from None
