"""Anchored and unanchored boxes."""

from proofs.logic.facts import bounded, equal
from proofs.logic.proof import Proof
from proofs.logic.terms import (
    NATURALS,
    Kind,
    Space,
)
from proofs.logic.theorem import Theory


@Theory
def unanchored_boxes(p: Proof) -> None:
    (k,) = NATURALS.variables("k")
    (box,) = Space("boxes", Kind.MEASURE).variables("B")
    local = p.function(
        "L",
        "L(k, B) is the local discrepancy of the box B, with its sides from k on stretched down "
        "to 0",
    )
    star = p.symbol("D", "the star discrepancy", nonnegative=True)
    lower = p.function(
        "low", "low(k, B) is B with the lower end of side k as its upper end", box.space
    )
    anchored = p.suppose("those with no free side are anchored", bounded(local(0, box), star))
    splits = p.cite(
        "counts and volumes are additive, and [a, b) is [0, b) less [0, a)",
        equal(local(k + 1, box), local(k, box) - local(k, lower(k, box))),
    )
    p.conclude(
        p.induction(
            "each free side at most doubles the bound, and k = s gives every box",
            k,
            bounded(local(k, box), 2**k * star),
            [anchored],
            lambda known: [splits, known, known.at({box: lower(k, box)})],
        )
    )
