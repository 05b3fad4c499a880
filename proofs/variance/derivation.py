"""One entry for any derivation about a design: a formula, an exact or certified number, or an
estimate.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import sympy as sp

from proofs.arithmetic.fields import ClosedForms, Field, Scalar, to_expression
from proofs.arithmetic.values import Value, derive, derive_formula
from proofs.designs.design import Design
from proofs.errors import NotCertified, NotSeparable, OutOfField, Refusal
from proofs.ridges.structure import NoRidge, Pole
from proofs.variance.quadrature import Quadrature
from proofs.variance.refinement import estimate
from proofs.variance.ridges import Ridges

_GOOD = 1e-9
_MOST_POINTS_FOR_BOTH = 32

Question = Callable[[Field, Design], Sequence[Scalar]]


def answer(question: Question, design: Design, digits: int) -> list[Value]:
    try:
        # A variance is some n^2 times smaller than the moments that it is the difference of.
        cancelled = 2 * design.n.bit_length() if isinstance(design.n, int) else 0
        return derive(lambda field: question(field, design), digits, cancelled)
    except NotSeparable as obstacle:
        return _estimated(question, design, str(obstacle))
    except NotCertified as limit:
        try:
            return estimate(lambda field: question(field, design), Ridges())
        except NotSeparable:
            raise limit from None


def _estimated(question: Question, design: Design, reason: str) -> list[Value]:
    """By a Fourier series if it is a ridge, and by quadrature if that may do better."""
    found = []
    obstacles = []
    for field in (Ridges(), Quadrature()):
        try:
            found.append(estimate(lambda field: question(field, design), field))
        except NoRidge:
            continue
        except Pole as obstacle:
            obstacles.append(str(obstacle))
            break
        except NotSeparable as obstacle:
            obstacles.append(str(obstacle))
            continue
        if _relative_error(found[-1]) < _GOOD or design.point_count > _MOST_POINTS_FOR_BOTH:
            break
    if not found:
        raise NotSeparable(f"{reason}, and {obstacles[0]}; sample it with `estimate`")
    return min(found, key=_relative_error)


def _relative_error(values: Sequence[Value]) -> float:
    return float(max((x.radius / abs(x.midpoint) for x in values if x.midpoint), default=0))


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
