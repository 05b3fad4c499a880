"""One entry for any derivation about a design: a formula, an exact or certified number, or an
estimate.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import sympy as sp

from proofs.arithmetic.fields import ClosedForms, Field, Scalar, to_expression
from proofs.arithmetic.values import Value, derive, derive_formula
from proofs.designs.design import Design
from proofs.errors import NotSeparable, OutOfField, Refusal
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


def formulas_in(
    question: Question, design: Design, stand_ins: Mapping[sp.Symbol, sp.Expr]
) -> list[Value]:
    """For laws in symbols that stand for something else, such as b^m."""
    try:
        forms = [to_expression(value) for value in question(ClosedForms(2_000_000), design)]
    except NotSeparable as obstacle:
        raise NotSeparable(f"{obstacle}, so there is no formula; give the size a value") from None
    except OutOfField:
        raise Refusal("there is no short formula; give the size a value") from None
    return [Value.exactly(sp.factor(form).xreplace(stand_ins)) for form in forms]
