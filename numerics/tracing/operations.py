"""NumPy's universal functions on single expressions, by their names."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from numerics.tracing.expressions import Graph, Node, Number, Value, bounds
from numerics.tracing.obstacles import Untraceable

_HIGHEST_POWER = 4096


def _reciprocal(x: Number) -> Fraction:
    return Fraction(1, x)


def _power(x: Number, exponent: Number) -> Fraction:
    if exponent.denominator != 1 or abs(int(exponent)) > _HIGHEST_POWER:
        raise ValueError(f"a random number has the power {exponent}")
    return Fraction(x) ** int(exponent)


def divide(graph: Graph, x: Value, y: Value) -> Value:
    return graph.multiply(x, graph.call(_reciprocal, y))


def floor_divide(graph: Graph, x: Value, y: Value) -> Value:
    return graph.floor(divide(graph, x, y))


def remainder(graph: Graph, x: Value, y: Value) -> Value:
    return graph.multiply(graph.fraction(divide(graph, x, y)), y)


def negative(graph: Graph, x: Value) -> Value:
    return graph.multiply(x, -1)


def ceil(graph: Graph, x: Value) -> Value:
    return negative(graph, graph.floor(negative(graph, x)))


def trunc(graph: Graph, x: Value) -> Value:
    return graph.where(graph.is_negative(x), ceil(graph, x), graph.floor(x))


def rint(graph: Graph, x: Value) -> Value:
    """A tie goes to the even neighbour."""
    raised = graph.add(x, Fraction(1, 2))
    at_an_odd_tie = graph.is_zero(graph.add(graph.remainder(raised, 2), -1))
    return graph.subtract(graph.floor(raised), at_an_odd_tie)


def less(graph: Graph, x: Value, y: Value) -> Value:
    return graph.is_negative(graph.subtract(x, y))


def equal(graph: Graph, x: Value, y: Value) -> Value:
    return graph.is_zero(graph.subtract(x, y))


def truth(graph: Graph, x: Value) -> Value:
    return graph.subtract(1, graph.is_zero(x))


def power(graph: Graph, x: Value, exponent: Value) -> Value:
    if isinstance(exponent, int) and 0 <= exponent <= 4:
        return reduce(graph.multiply, [x] * exponent) if exponent else 1
    return graph.call(_power, x, exponent)


def _with_common_bits(times: int) -> Callable[[Graph, Value, Value], Value]:
    """x | y is x + y less their common bits, and x ^ y is that less twice those."""
    return lambda graph, x, y: graph.sum(0, [(x, 1), (y, 1), (graph.bitwise_and(x, y), -times)])


OPERATIONS: dict[str, Callable[..., Value]] = {
    "add": Graph.add,
    "subtract": Graph.subtract,
    "multiply": Graph.multiply,
    "divide": divide,
    "floor_divide": floor_divide,
    "remainder": remainder,
    "fmod": lambda g, x, y: g.subtract(x, g.multiply(trunc(g, divide(g, x, y)), y)),
    "negative": negative,
    "positive": lambda g, x: x,
    "absolute": lambda g, x: g.where(g.is_negative(x), negative(g, x), x),
    "sign": lambda g, x: g.subtract(less(g, 0, x), less(g, x, 0)),
    "floor": Graph.floor,
    "ceil": ceil,
    "trunc": trunc,
    "rint": rint,
    "power": power,
    "square": lambda g, x: g.multiply(x, x),
    "ldexp": lambda g, x, k: g.multiply(x, power(g, 2, k)),
    "minimum": lambda g, x, y: g.where(less(g, y, x), y, x),
    "maximum": lambda g, x, y: g.where(less(g, x, y), y, x),
    "less": less,
    "greater": lambda g, x, y: less(g, y, x),
    "less_equal": lambda g, x, y: g.subtract(1, less(g, y, x)),
    "greater_equal": lambda g, x, y: g.subtract(1, less(g, x, y)),
    "equal": equal,
    "not_equal": lambda g, x, y: g.subtract(1, equal(g, x, y)),
    "logical_not": Graph.is_zero,
    "logical_and": lambda g, x, y: g.where(g.is_zero(x), 0, truth(g, y)),
    "logical_or": lambda g, x, y: g.where(g.is_zero(x), truth(g, y), 1),
    "logical_xor": lambda g, x, y: g.where(g.is_zero(x), truth(g, y), g.is_zero(y)),
    "bitwise_and": Graph.bitwise_and,
    "bitwise_or": _with_common_bits(1),
    "bitwise_xor": _with_common_bits(2),
    "invert": lambda g, x: g.subtract(-1, x),
    "left_shift": lambda g, x, k: g.multiply(x, power(g, 2, k)),
    "right_shift": lambda g, x, k: floor_divide(g, x, power(g, 2, k)),
    "gcd": lambda g, x, y: g.call(math.gcd, x, y),
    "isnan": lambda g, x: 0,
    "isinf": lambda g, x: 0,
    "isfinite": lambda g, x: 1,
}
OPERATIONS |= {
    "fabs": OPERATIONS["absolute"],
    "fmin": OPERATIONS["minimum"],
    "fmax": OPERATIONS["maximum"],
}

ON_BOOLEANS = {
    "add": "logical_or",
    "multiply": "logical_and",
    "bitwise_and": "logical_and",
    "bitwise_or": "logical_or",
    "bitwise_xor": "logical_xor",
    "invert": "logical_not",
}


def wrapped(graph: Graph, x: Value, dtype: np.dtype[Any]) -> Value:
    """An integer as the type holds it."""
    limits = np.iinfo(dtype)
    low, high = bounds(x)
    if limits.min <= low and high <= limits.max:
        return x
    if dtype == np.int64:
        # Python's own integers are traced as this type too, and they do not wrap.
        return graph.call(_within_64_bits, x)
    return graph.add(graph.remainder(graph.add(x, -limits.min), 1 << limits.bits), limits.min)


def _within_64_bits(x: Number) -> Number:
    if not -(1 << 63) <= x < 1 << 63:
        raise OverflowError("a random integer passes 64 bits, as in a hash")
    return x


def cast(graph: Graph, x: Value, old: np.dtype[Any], new: np.dtype[Any]) -> Value:
    if new.kind == "b":
        return x if old.kind == "b" else truth(graph, x)
    if new.kind in "iu":
        return wrapped(graph, trunc(graph, x) if old.kind == "f" else x, new)
    if new.itemsize >= 8:
        return x
    if isinstance(x, Node):
        raise Untraceable(f"it rounds a random number to {new}", graph.place)
    return Fraction(float(new.type(float(x))))
