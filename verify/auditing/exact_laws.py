"""Trace a sampler, and compare its laws with a design's: a proof in place of a test."""

import os
import sys
from collections.abc import Mapping
from contextlib import closing
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from numerics.errors import RunError
from numerics.samplers.function import Draw
from numerics.tracing.obstacles import TooManyCases, Untraceable
from numerics.tracing.trace import STEPS, Trace, trace
from proofs.arithmetic.columns import products
from proofs.arithmetic.fields import Rationals
from proofs.designs.design import Design as Laws
from proofs.designs.law_table import without_grids
from proofs.designs.traced import Traced
from proofs.errors import Refusal
from proofs.variance.differences import Difference, difference
from verify.auditing.evidence import Finding, Status, fault
from verify.comparing.bias import product_text
from verify.comparing.isolation import Lost, can_fork, isolated, within
from verify.designs.custom import readings, why_untraceable
from verify.designs.design import Design
from verify.errors import shorten
from verify.reading.samplers import load

_CHECK = "exact laws"
_STEPS = STEPS // 4
_SECONDS = 120
"""Only code that hangs in a branch which no real seed took gets this far."""
_SMALL = 16
_FINE_GRID = Fraction(1, 1 << 23)
"""As in the check of the depth, a grid this fine is a warning and no failure."""


def _traced(task: tuple[Draw | str, Mapping[str, Any], int, int, int]) -> Trace | Untraceable:
    sampler, options, n, s, steps = task
    draw = load(sampler, options) if isinstance(sampler, str) else partial(sampler, **options)
    try:
        return trace(draw, n, s, steps)
    except Untraceable as obstacle:
        return obstacle
    except RunError as error:
        return Untraceable(str(error))


def _silently(task: tuple[Draw | str, Mapping[str, Any], int, int, int]) -> Trace | Untraceable:
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return _traced(task)


def _apart(
    sampler: Draw | str, options: Mapping[str, Any], design: Design, steps: int
) -> Trace | Untraceable:
    task = sampler, options, design.count, design.s, steps
    if can_fork():
        # A forked worker inherits the task, which could not always be pickled.
        with closing(isolated(lambda _: _silently(task), [None], 1, _SECONDS)) as outcomes:
            _, found = next(outcomes)
    else:
        found = within(_SECONDS, _traced, task)
    return (
        Untraceable("it hangs or crashes on symbolic draws") if isinstance(found, Lost) else found
    )


def _smaller(design: Design) -> Design | None:
    """The largest design of the family that has only a few points."""
    sizes = (k for k in range(min(_SMALL, design.count - 1), 2, -1) if design.count % k == 0)
    return next(filter(None, (design.thinned(design.count // k) for k in sizes)), None)


def exact_laws(
    sampler: Draw | str, options: Mapping[str, Any], claimed: Design, *, has_failed: bool
) -> Finding:
    """A sampler that has already failed is worth only a short try."""
    steps = _STEPS // 10 if has_failed else _STEPS
    design = claimed
    found = _apart(sampler, options, design, steps)
    if isinstance(found, TooManyCases) and (smaller := _smaller(claimed)):
        retried = _apart(sampler, options, smaller, steps // 4)
        if isinstance(retried, Trace):
            design, found = smaller, retried
    if isinstance(found, Untraceable):
        return Finding(_CHECK, "skipped", f"It is not traced, because {why_untraceable(found)}.")
    try:
        return _compared(found, design, design is claimed)
    except Refusal as reason:
        return Finding(
            _CHECK, "skipped", f"It was traced, and the comparison is undecided: {reason}."
        )


def _first_difference(traced: Traced, laws: Laws) -> tuple[Difference, bool] | None:
    """A difference, and whether it is one of pairs."""
    for of_pairs in (False, True):
        if found := difference(traced, laws, of_pairs=of_pairs):
            return found, of_pairs
    return None


def _compared(found: Trace, design: Design, at_the_stated_size: bool) -> Finding:
    n, s = design.count, design.s
    where = "" if at_the_stated_size else f" at {n} points"
    traced = Traced(n, s, found.table, found.pairs)
    if (unlike := _first_difference(traced, design.laws)) is None:
        subject = "the design's" if at_the_stated_size else f"those of {shorten(design)}"
        proof = f"Traced from the code{where}, the laws of points and pairs are exactly {subject}."
        return Finding(_CHECK, "pass", " ".join([proof, *readings(found)]))

    status: Status = "fail"
    cause = "the code draws another design; this is exact, however small the difference"
    smooth = without_grids(found.table, _FINE_GRID)
    if smooth != list(found.table):
        rest = Traced(n, s, smooth, found.pairs)
        if (coarser := _first_difference(rest, design.laws)) is None:
            status, cause = (
                "warn",
                "a grid of 23 bits or more; but for it, the laws are the design's",
            )
        else:
            traced, unlike = rest, coarser
    if found.unrounded and abs(unlike[0].first - unlike[0].second) < 2.0**-48:
        status, cause = "warn", "the rounding of a constant in the code"
    if not at_the_stated_size:
        status = status if _is_a_fault_at_any_size(design, *unlike) else "warn"
        cause += f"; it was traced at {n} points, and not at the stated size"
    seen, expected = _in_words(traced, design.laws, *unlike)
    return fault(_CHECK, seen, expected, f"the trace of the code{where}", cause, status)


def _is_a_fault_at_any_size(design: Design, found: Difference, of_pairs: bool) -> bool:
    """A bias in an interaction, where the low moments of each coordinate are right.

    Code that was not written for so few points may well draw another design there, or leave a part
    of an axis empty. Neither says anything about the stated size.
    """
    return design.laws.uniform_on_average and not of_pairs and len(found.f) > 1


def _in_words(traced: Traced, laws: Laws, found: Difference, of_pairs: bool) -> tuple[str, str]:
    """The mean that differs, and one point or pair that has a share in that."""
    n = traced.n
    first, second = np.divmod(np.arange(n * n), n) if of_pairs else (np.arange(n),) * 2
    field = Rationals()
    theirs, ours = (
        products(field, each.columns(field, found.f, found.g, first, second, n * n), len(first))
        for each in (traced, laws)
    )
    excess = (theirs - ours) * (1 if found.first > found.second else -1)
    k = max(range(len(first)), key=lambda k: (first[k] != second[k] or not of_pairs, excess[k]))
    f = shorten(product_text(found.f), 200)
    if of_pairs:
        g = shorten(product_text(found.g), 200)
        seen = (
            f"for f = {f} and g = {g}, E[f(u) g(v)] over all pairs (u, v) is {found.first}; the "
            f"pair that differs most is that of points {first[k] + 1} and {second[k] + 1}, with "
            f"{theirs[k]}"
        )
        return seen, f"{found.second} over all pairs, and {ours[k]} for that one"
    gap = found.first - found.second
    seen = (
        f"the estimate of the integral of {f} has the mean {found.first}, which is off by {gap} = "
        f"{float(gap):.3g}; at point {k + 1} alone the mean is {theirs[k]}"
    )
    return seen, f"the mean {found.second}"
