"""Arithmetic on values, which carries their radii along and keeps the weakest grade."""

from collections.abc import Callable
from math import ceil, log2
from typing import Any

import sympy as sp
from flint import arb

from proofs.arithmetic.balls import precision, sign, to_fmpq
from proofs.arithmetic.values import Value
from proofs.errors import Refusal, Undecided

Operation = Callable[[Any, Any], Any]
"""One that serves SymPy's expressions and Arb's balls alike, such as ``operator.add``."""


def combined(operation: Operation, a: Value, b: Value, digits: int) -> Value:
    if a.expr is not None and b.expr is not None:
        result = operation(a.expr, b.expr)
        if result.is_finite is False or result.is_extended_real is False or result is sp.nan:
            raise Refusal("the result is no finite real number")
        return Value.exactly(result)
    with precision(ceil(digits * log2(10)) + 64):
        ball = operation(_ball(a, digits), _ball(b, digits))
        if not ball.is_finite():
            raise Undecided("within their errors, the numbers may give no finite real result")
        enclosure = Value.within(ball)
    if "estimated" in (a.grade, b.grade):
        return Value("estimated", None, enclosure.midpoint, enclosure.radius)
    return enclosure


def _ball(value: Value, digits: int) -> arb:
    if value.expr is not None and value.expr.free_symbols:
        raise Refusal("a formula can be combined only with an exact number")
    midpoint, radius = value.interval(digits + 5)
    return arb(to_fmpq(midpoint)) + arb(0, arb(to_fmpq(radius)).abs_upper())


def order(a: Value, b: Value) -> int:
    """The sign of a - b. It is undecided where enclosures overlap."""
    if a.expr is not None and b.expr is not None:
        return sign(a.expr - b.expr)
    (x, dx), (y, dy) = a.interval(60), b.interval(60)
    if dx + dy and abs(x - y) <= dx + dy:
        raise Undecided("the two enclosures overlap")
    return int(x > y) - int(x < y)
