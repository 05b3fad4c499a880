"""The kernel of a shift or of a binary digital shift at every multiple of 1/n, all at once.

Either moves whole cells, so by Parseval's identity its kernel is a sum of correlations of the
cells' moments. This serves the factors that have no closed kernel.

Import this module late: Numba is slow to load.
"""

from dataclasses import replace

import numpy as np
import sympy as sp
from flint import acb, arb

from proofs.arithmetic import fixed_point
from proofs.arithmetic.balls import precision
from proofs.arithmetic.columns import Array, Column, objects
from proofs.arithmetic.compiled_sums import Tabulated
from proofs.arithmetic.correlations import cyclic_correlation, dyadic_correlation
from proofs.arithmetic.fields import Balls, as_acb
from proofs.arithmetic.fixed_point import Fixed
from proofs.arithmetic.limbs import BITS
from proofs.functions.cell_moments import CellMoments
from proofs.functions.factors import models
from proofs.pair_laws.family import widened

_KEPT_ENTRIES = 1 << 25


def grid_column(
    field: Balls, f: sp.Expr, g: sp.Expr, n: int, indices: Array, *, dyadic: bool
) -> Column:
    kept: dict[object, Fixed] = field.remember("grid kernels", dict)
    key = f, g, n, dyadic
    if key not in kept:
        if sum(map(len, kept.values())) > _KEPT_ENTRIES:
            del kept[next(iter(kept))]
        kept[key] = _kernel(field, f, g, n, dyadic)
    return Tabulated(kept[key].at(indices))


def _kernel(field: Balls, f: sp.Expr, g: sp.Expr, n: int, dyadic: bool) -> Fixed:
    functions = [each.function for each in models(field, f, g)]
    slack = as_acb(widened(field, f, g, field.scalar(0))).abs_upper()
    orders = 1 + max(function.degree() for function in functions)
    with precision(field.bits + 64 + 3 * orders):
        a = CellMoments(field, functions[0], n, orders)
        b = a if f == g else CellMoments(field, functions[1], n, orders)
        dense, loss = _dense_orders(a, b)
        pairs = []
        for order in range(dense):
            left = a.dense(order)
            pairs.append((left, left if b is a else b.dense(order)))
        correlation = dyadic_correlation if dyadic else cyclic_correlation
        total = correlation(pairs, a.size_bits + b.size_bits - field.bits)
        if dyadic:
            total = _scaled(field, total, acb(1) / n)
        if len(a.rough) and len(b.rough):
            total = fixed_point.total_of([total, *_rough_sums(a, b, dense, dyadic)])
        total = _scaled(field, total, acb(1) / n)
        loss += slack + a.rounding * b.size + b.rounding * a.size
        units = fixed_point.of_balls(objects([acb(loss)])[None], 0, total.exponent)
    return replace(total, error=total.error + units.bound + units.error)


def _dense_orders(a: CellMoments, b: CellMoments) -> tuple[int, arb]:
    """How many moments every cell needs, and what the kernel loses with no more than those."""
    tolerance = a.size * b.size * arb(2) ** (8 - a.field.bits)
    for order in range(1, a.orders + 1):
        a_lost, a_rough = a.lost_norm(order), a.rough_norm(order)
        b_lost, b_rough = (a_lost, a_rough) if b is a else (b.lost_norm(order), b.rough_norm(order))
        loss = a_lost * b_rough + a_rough * b_lost + a_lost * b_lost  # by Cauchy-Schwarz
        if loss <= tolerance:
            break
    return order, loss


def _scaled(field: Balls, x: Fixed, factor: acb) -> Fixed:
    scale = fixed_point.of_balls(objects([factor])[None], field.working_bits)
    return fixed_point.product(x, scale.at(np.zeros(len(x), dtype=int)), field.working_bits)


def _rough_sums(a: CellMoments, b: CellMoments, dense: int, dyadic: bool) -> list[Fixed]:
    """What pairs of rough cells add: their higher moments, and for wild ones all the rest."""

    def by_lag(values: Fixed, first: Array, second: Array) -> Fixed:
        u, v = a.rough[first], b.rough[second]
        lags = u ^ v if dyadic else (v - u) % a.n
        words = np.zeros((*values.limbs.shape[1:3], a.n), dtype=np.int64)
        for row in np.ndindex(words.shape[:2]):
            np.add.at(words[row], lags, values.limbs[0][row].astype(np.int64))
        return fixed_point.of_words(words, values.exponent, values.error * len(a.rough))

    bits = a.field.working_bits + a.n.bit_length()
    unit = (a.size_bits + b.size_bits - bits) // BITS
    sums = []
    if dense < a.orders:
        first, second = np.divmod(np.arange(len(a.rough) * len(b.rough)), len(b.rough))
        left, right = a.rough_moments(dense, a.orders), b.rough_moments(dense, b.orders)
        products = fixed_point.product(left.at(first), right.at(second), bits)
        sums.append(by_lag(products, first, second))
    if wild := [(i, k) for i in a.wild for k in b.wild]:
        rests = [
            (a.cells[i] * b.cells[k]).integral()
            - sum(x * y for x, y in zip(a.moments[i], b.moments[k]))
            for i, k in wild
        ]
        sums.append(by_lag(fixed_point.of_balls(objects(rests)[None], 0, unit), *np.array(wild).T))
    return sums
