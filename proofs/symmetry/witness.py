"""An integrand, and perhaps a control, for which equal weights are provably not the best."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations

import numpy as np
import sympy as sp
from flint import fmpq

from proofs.arithmetic.balls import to_rational
from proofs.arithmetic.fields import Rationals
from proofs.designs.design import Design
from proofs.designs.randomization import Randomization
from proofs.functions.separation import coordinate
from proofs.symmetry.rows import row
from proofs.variance.weights import (
    MOST_EXACT_POINTS,
    covariance_rows,
    optimal_coefficients,
    optimal_weights,
)

_BASELINE_UP_TO = 1024


@dataclass(frozen=True)
class Witness:
    """Weights and coefficients that save ``saved`` on equal weights with the best common
    coefficient.
    """

    f: sp.Expr
    control: sp.Expr | None
    weights: list[fmpq]
    coefficients: list[fmpq]
    saved: fmpq
    equal_variance: fmpq | None
    """Left out for large designs, where it alone would need all n^2 pairs."""
    best: bool
    """Whether these are the optimal weights, and not merely better ones."""


def find_witness(design: Design, rows: Sequence[int], *, with_control: bool) -> Witness | None:
    """Look for a function on which row 0 and one of ``rows`` give different normal equations."""
    field, simple = Rationals(), list(_simple_functions(design.s))
    boxes = list(_boxes(design, rows[0], mirrored=not with_control))
    trials: list[tuple[sp.Expr, sp.Expr | None]]
    if with_control:
        trials = [*zip(simple[1:], simple), *pairwise(simple), *permutations(boxes, 2)]
    else:
        trials = [(f, None) for f in (*simple, *boxes[:1], *(boxes[0] + box for box in boxes[1:]))]
    for f, control in trials:
        if witness := _improvement(field, design, f, control, [0, *rows]):
            return witness
    return None


def _simple_functions(s: int) -> Iterator[sp.Expr]:
    x = [coordinate(j) for j in range(s)]
    for power in (1, 2, 3):
        yield x[0] ** power
    for power in (1, 2, 3) if s > 1 else ():
        yield sp.Mul(*(each**power for each in x[:2]))
        yield sp.Mul(*((each + j) ** power for j, each in enumerate(x)))
    yield sp.Mul(*((each + j) ** 6 for j, each in enumerate(x)))
    yield sp.Mul(
        *(each + sp.Heaviside(sp.Rational(1, 2 * j + 7) - each, 0) for j, each in enumerate(x))
    )


def _boxes(design: Design, other: int, *, mirrored: bool) -> Iterator[sp.Expr]:
    """Indicators of the two cells of a pair whose law the rows hold unequally often.

    Among the laws of one randomization, only that one joins those cells.
    """
    if not isinstance(design, Randomization):
        return
    laws = {
        i: list(zip(*(key.tolist() for key in row(design, i, mirrored=mirrored))))
        for i in (0, other)
    }
    law = next(iter(Counter(laws[0]) - Counter(laws[other])))
    for i in dict.fromkeys([0, laws[0].index(law) % design.n]):
        yield sp.Mul(
            *(
                sp.Heaviside(coordinate(j) - to_rational(x), 1)
                * sp.Heaviside(to_rational(x) + sp.Rational(1, d) - coordinate(j), 0)
                for j, (x, d) in enumerate(zip(design.points.point(i), design.points.denominators))
            )
        )


def _improvement(
    field: Rationals, design: Design, f: sp.Expr, control: sp.Expr | None, rows: Sequence[int]
) -> Witness | None:
    n, controls = design.n, [] if control is None else [control]
    beta = optimal_coefficients(field, design, f, controls).beta if controls else []
    functions = [f, *(-h for h in controls)]
    equal = np.array([c / n for c in (fmpq(1), *beta) for _ in range(n)], dtype=object)
    for k, g in reversed(list(enumerate(functions))):
        block = covariance_rows(field, design, functions, g, np.asarray(rows))
        slopes = block @ equal
        at = next((r for r in range(len(rows)) if slopes[r] != slopes[0]), None)
        if at is None:
            continue
        small = controls or n <= _BASELINE_UP_TO
        baseline = optimal_coefficients(field, design, f, controls).variance if small else None
        if n <= MOST_EXACT_POINTS and baseline is not None:
            weights, coefficients, variance, _ = optimal_weights(field, design, f, controls)
            return Witness(
                f,
                control,
                weights,
                [c for row in coefficients for c in row],
                baseline - variance,
                baseline,
                best=True,
            )
        # Moving weight between two points is enough, and needs only their rows.
        a, b, gap = k * n + rows[0], k * n + rows[at], slopes[at] - slopes[0]
        step = gap / (block[0, a] - 2 * block[0, b] + block[at, b])
        equal[a] += step
        equal[b] -= step
        return Witness(
            f, control, list(equal[:n]), list(equal[n:]), step * gap, baseline, best=False
        )
    return None
