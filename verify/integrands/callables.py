"""Formulas as vectorized callables, for ``numerics``: in floats, or in an mpmath context.

They are built from the formula's own tree, so that SymPy has no part in a run.
"""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, reduce
from math import comb
from typing import Any

import numpy as np

from numerics.randomness.constants import Array
from verify.integrands.formula import Formula

Operations = Mapping[str, Callable[..., Any]]


def _special(name: str) -> Callable[[Array], Any]:
    def call(x: Array) -> Any:
        import scipy.special

        return getattr(scipy.special, name)(x)

    return call


_FLOATS: Operations = {
    **{name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos", "abs", "floor")},
    "number": np.float64,
    "pi": lambda: np.float64(np.pi),
    "^": operator.pow,
    "max": lambda *x: reduce(np.maximum, x),
    "min": lambda *x: reduce(np.minimum, x),
    ">=": lambda a, b: 1.0 * (a >= b),
    ">": lambda a, b: 1.0 * (a > b),
    "normal_cdf": _special("ndtr"),
    "normal_quantile": _special("ndtri"),
}


@cache
def _precise(mp: Any) -> Operations:
    def each(function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda *x: np.asarray(np.frompyfunc(function, len(x), 1)(*x), dtype=object)

    return {
        **{name: each(getattr(mp, name)) for name in ("exp", "log", "sqrt", "sin", "cos", "floor")},
        "number": lambda q: np.array(mp.mpf(q.numerator) / q.denominator),
        "pi": lambda: np.array(+mp.pi),
        "^": each(mp.power),
        "abs": each(abs),
        "max": each(max),
        "min": each(min),
        ">=": each(lambda a, b: mp.mpf(int(a >= b))),
        ">": each(lambda a, b: mp.mpf(int(a > b))),
        "normal_cdf": each(mp.ncdf),
        "normal_quantile": each(lambda p: mp.sqrt(2) * mp.erfinv(2 * p - 1)),
    }


@cache
def _bernoulli_number(k: int) -> Fraction:
    return Fraction(k == 0) - sum(
        (comb(k + 1, i) * _bernoulli_number(i) for i in range(k)), Fraction(0)
    ) / (k + 1)


def _value(formula: Formula, x: Array, operations: Operations) -> Any:
    if formula.op == "x":
        return x[..., int(formula.value)]
    if formula.op == "number":
        return operations["number"](formula.value)
    args = (_value(arg, x, operations) for arg in formula.args)
    if formula.op in ("+", "*"):
        return reduce(operator.add if formula.op == "+" else operator.mul, args)
    if formula.op == "bernoulli":
        k, t = int(formula.value), next(args)
        coefficients = (
            operations["number"](comb(k, i) * _bernoulli_number(i)) for i in range(k + 1)
        )
        return reduce(lambda total, c: total * t + c, coefficients)
    return operations[formula.op](*args)


@dataclass(frozen=True)
class Evaluator:
    """A class rather than a closure, so that it can be sent to a worker."""

    formula: Formula
    mp: Any = None

    def __call__(self, x: Array) -> Array:
        operations = _FLOATS if self.mp is None else _precise(self.mp)
        return np.broadcast_to(_value(self.formula, x, operations), x.shape[:-1])
