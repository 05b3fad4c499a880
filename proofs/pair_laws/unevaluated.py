"""An arithmetic that leaves each kernel as a symbol, so that a design spells out its pair laws."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

import numpy as np
import sympy as sp
from flint import fmpq

from proofs.arithmetic.columns import Array, Column, Lookup
from proofs.arithmetic.fields import Exact, Field, Rationals, Scalar
from proofs.arithmetic.sums import SummingField
from proofs.errors import OutOfField
from proofs.functions.branches import X

Monomial = tuple[int, ...]
"""The numbers of some kernels."""


def tags_for(axes: Iterable[int], letter: str = "x") -> dict[int, sp.Expr]:
    """Factors that stand for any. A tag records its coordinate, and the maps that are applied."""
    return {j: sp.Function(f"{letter}{j + 1}")(X) for j in axes}


def tagged_axis(tag: sp.Expr) -> int:
    return int(type(tag).__name__[1:]) - 1


class Mixture:
    """A combination of products of kernels."""

    __slots__ = ("weights",)

    def __init__(self, terms: Iterable[tuple[Monomial, Scalar]]) -> None:
        self.weights: dict[Monomial, Any] = {}
        for monomial, weight in terms:
            known = self.weights.get(monomial)
            self.weights[monomial] = weight if known is None else known + weight

    @staticmethod
    def of(value: Any) -> Mixture:
        return value if isinstance(value, Mixture) else Mixture([((), fmpq(value))])

    @staticmethod
    def total(summands: Iterable[Scalar]) -> Mixture:
        return Mixture(term for each in summands for term in Mixture.of(each).weights.items())

    def __add__(self, other: Any) -> Mixture:
        return Mixture.total([self, other])

    def __mul__(self, other: Any) -> Mixture:
        right = Mixture.of(other).weights.items()
        return Mixture(
            (tuple(sorted(a + b)), v * w) for a, v in self.weights.items() for b, w in right
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Mixture:
        return self * -1

    def __sub__(self, other: Any) -> Mixture:
        return self + -Mixture.of(other)

    def __rsub__(self, other: Any) -> Mixture:
        return -self + other

    def __truediv__(self, other: Any) -> Mixture:
        return self * fmpq(1, other)

    def __rtruediv__(self, other: Any) -> NoReturn:
        raise OutOfField

    def __pow__(self, exponent: int) -> NoReturn:
        raise OutOfField


class Unevaluated(SummingField):
    """The weights of the mixtures are rational, or scalars of another field."""

    def __init__(self, weights: Field | None = None) -> None:
        super().__init__()
        self._weights = weights or Rationals()
        self._budget = 3_000_000
        self.kernels: list[tuple[Any, int, sp.Expr, sp.Expr]] = []
        """Each one's family and index, and the tags of its two points."""

    def spend(self, operations: int) -> None:
        self._budget -= operations
        if self._budget < 0:
            raise OutOfField

    def scalar(self, number: Exact | fmpq) -> Mixture:
        return Mixture([((), self._weights.scalar(number))])

    def kernel(self, family: Any, index: int, f: sp.Expr, g: sp.Expr) -> Mixture:
        self.spend(4)
        self.kernels.append((family, index, f, g))
        return Mixture([((len(self.kernels) - 1,), self._weights.scalar(1))])

    def sum_of_products(self, columns: Sequence[Column], counts: Array) -> Mixture:
        lookups = [column for column in columns if isinstance(column, Lookup)]
        assert len(lookups) == len(columns), "symbols are only ever looked up"
        classes: Counter[tuple[int, ...]] = Counter()
        for count, *codes in np.array([counts, *(x.codes for x in lookups)]).T.tolist():
            classes[tuple(codes)] += count
        products = []
        for key, count in classes.items():
            product = self.scalar(count)
            for lookup, code in zip(lookups, key):
                product *= lookup.table.entries[code, 0]
            self.spend(len(product.weights))
            products.append(product)
        return Mixture.total(products)
