"""The mean law of a design's pairs, as a signed mixture of products of one-coordinate laws."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from proofs.arithmetic.balls import arguments
from proofs.arithmetic.fields import Field, Scalar
from proofs.designs.design import Design
from proofs.pair_laws.family import Family
from proofs.pair_laws.unevaluated import Mixture, Unevaluated, tagged_axis, tags_for


class Law(NamedTuple):
    family: Family
    number: int
    """Its index in the family."""
    of_u: sp.Expr
    of_v: sp.Expr
    """The maps, such as a fold, that the design then applies to each point."""


def mixture_of(
    design: Design,
    axes: Sequence[int],
    *,
    diagonal: bool,
    symmetric: bool = False,
    weights: Field | None = None,
) -> list[tuple[Scalar, list[Law]]]:
    """Over the pairs i = j if ``diagonal``, and else over all.

    For a ``symmetric`` use, a pair may stand for its mirror image.
    """
    field = Unevaluated(weights)
    tags = [tags_for(axes, letter) for letter in ("xx" if symmetric else "xy")]
    mean = (design.diagonal_mean if diagonal else design.pair_mean)(field, *tags)
    places = [tagged_axis(f) for _, _, f, _ in field.kernels]
    laws = [Law(family, k, arguments(f)[0], arguments(g)[0]) for family, k, f, g in field.kernels]
    return [
        (weight, [laws[k] for k in sorted(monomial, key=places.__getitem__)])
        for monomial, weight in Mixture.of(mean).weights.items()
        if weight
    ]
