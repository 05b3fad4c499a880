"""Sums of a piecewise function over n equal steps, in closed form, so that n may be a letter."""

from fractions import Fraction
from itertools import pairwise

from proofs.arithmetic.balls import Exact
from proofs.arithmetic.fields import Scalar, exact
from proofs.arithmetic.order import distinct_in_order, is_below
from proofs.functions.piecewise import END, START, Piece, Piecewise
from proofs.functions.waves import normal


def fold(f: Piecewise, n: Exact) -> Piecewise:
    """t -> the mean of f((k + t) / n) over k: the rectangle rule as a function of its shift."""
    field = f.field
    step = 1 / exact(n)
    summands = []
    for left, right, wave in f.pieces:
        if not wave.parts:
            continue
        first, rise = field.floor(left * n)
        last, fall = field.floor(right * n)
        cuts = distinct_in_order([START, END, rise, fall])
        few = isinstance(n, int) and wave.is_few(last - first)
        total = wave if few else wave.antidifference(step)
        pieces = []
        for a, b in pairwise(cuts):
            low, high = first + int(is_below(a, rise)), last + int(is_below(a, fall))
            signs: list[tuple[Exact, int]] = [(high, 1), (low, -1)]
            if few:
                signs = [(k, 1) for k in range(int(low), int(high))]
            waves = [total.affine(normal((k + a) * step - left), step).times(c) for k, c in signs]
            if waves:
                pieces.append(Piece(a, b, sum(waves[1:], waves[0]).times(field.scalar(step))))
        summands.append(Piecewise(field, pieces))
    return Piecewise.total(field, summands)


def grid_mean(f: Piecewise, n: Exact, offset: Fraction = START) -> Scalar:
    """The mean of f((k + offset) / n) over k, with limits from the right at the breaks."""
    field = f.field
    step = 1 / exact(n)
    total = field.scalar(0)
    for left, right, wave in f.pieces:
        first, last = (-field.floor(offset - end * n)[0] for end in (left, right))
        total += wave.grid_sum(normal((first + offset) * step - left), step, normal(last - first))
    return total * field.scalar(step)


def cell_product(f: Piecewise, g: Piecewise, n: Exact) -> Scalar:
    """M(n): the mean, over n equal cells, of the product of the cell means of f and g."""
    field = f.field
    step = 1 / exact(n)
    if n == 1:
        return f.integral() * g.integral()
    # Adding the other's zero gives both the same breaks.
    if f is not g:
        f, g = f + g.map(lambda w: w.times(0)), g + f.map(lambda w: w.times(0))
    total = field.scalar(0)
    cut_cells = {}
    for index, (left, right, _) in enumerate(f.pieces):
        first, rise = field.floor(left * n)
        last, _ = field.floor(right * n)
        if not isinstance(n, int) and len(f.pieces) > 1:
            field.assume_size_from(1 / exact(right - left))
        if rise != 0:
            cut_cells[first] = index
            first += 1
        if isinstance(n, int) and last <= first:
            continue
        a, b = (w.affine(step) - w for w in (f.antiderivatives[index], g.antiderivatives[index]))
        total += (a * b).grid_sum(normal(first * step - left), step, normal(last - first))
    for cell, index in cut_cells.items():
        before, after = (None, None) if isinstance(n, int) else (index - 1, index)
        masses = [
            h.integral_to((cell + 1) * step, after) - h.integral_to(cell * step, before)
            for h in (f, g)
        ]
        total += masses[0] * masses[1]
    return total * field.scalar(n)
