"""Group structure and the verdict on equal weights, in the user's terms."""

from math import prod

import numpy as np

from proofs.designs.design import Design as Laws
from proofs.designs.randomization import DigitalRandomization, Randomization
from proofs.point_sets.groups import Coset, additive_coset, digital_coset, independent_generators
from proofs.point_sets.point_set import Net, PointSet
from proofs.symmetry import equal_weights as decided
from proofs.symmetry.recheck import certificate_holds, witness_holds
from proofs.symmetry.witness import Witness as Found
from verify.checking.report import Certificate, Check, EqualWeights, Group, Verdict, Witness
from verify.designs.description import Design, kind_of, parts
from verify.designs.registry import laws_of
from verify.designs.resolution import own_bases
from verify.errors import own_errors
from verify.language.symbolic import notation
from verify.results.number import exact

_LISTED_UP_TO = 4096

_STATEMENTS = {
    "permutations": (
        "These permutations keep the law of every pair and act transitively, so Proposition 1 of "
        "Ben-Ameur, L'Ecuyer and Lemieux (2004) applies."
    ),
    "construction": (
        "The design is built from a group whose translations keep the law of every pair, so "
        "Proposition 1 of Ben-Ameur, L'Ecuyer and Lemieux (2004) applies."
    ),
    "rows": "Every point has the same multiset of pair laws with the others.",
    "mirrored rows": (
        "Every point has the same multiset of pair laws, once each law is joined by its mirror "
        "image."
    ),
}


def core(design: Design) -> Design:
    """The design inside any mirrors and folds."""
    return core(parts(design)[0]) if kind_of(design) in ("antithetic", "baker") else design


def groups(design: Design) -> tuple[Group | None, Group | None]:
    """Under the addition that the randomization respects; and if there is none, under the other."""
    laws = laws_of(core(design))
    if not isinstance(laws, Randomization):
        return None, None
    if laws.coset:
        return _group(laws.points, laws.coset), None
    points = parts(core(design))[0]
    own = laws_of(points)
    if own.n * own.s > 1 << 22 or kind_of(core(design)) == "copies":
        return None, None
    other = (
        additive_coset(own)
        if isinstance(laws, DigitalRandomization)
        else digital_coset(own, own_bases(points)[0])
    )
    return None, _group(own, other) if other else None


def _group(points: PointSet, coset: Coset) -> Group:
    generators, invariants = independent_generators(coset.group)
    operation = (
        f"digitwise addition in base {coset.group.base}"
        if isinstance(coset.group, Net)
        else "addition modulo 1"
    )
    offset = points.point(0)
    if any(offset) and coset.order is not None:
        # The first point need not be the origin, even in a group.
        at_origin = np.all([points.column(j, coset.order) == 0 for j in range(points.s)], axis=0)
        offset = () if at_origin.any() else offset
    return Group(
        len(invariants),
        tuple(invariants),
        tuple(tuple(map(str, generator)) for generator in generators),
        operation,
        tuple(map(str, offset)) if any(offset) else None,
        points.n // prod(invariants),
    )


def _witness(decision: decided.Decision, digits: int) -> Witness | None:
    if not isinstance(decision, Found):
        return None
    numbers = {value: exact(value, digits) for value in {*decision.weights, *decision.coefficients}}
    before = decision.equal_variance
    return Witness(
        notation(decision.f),
        None if decision.control is None else notation(decision.control),
        tuple(numbers[w] for w in decision.weights),
        tuple(numbers[c] for c in decision.coefficients),
        exact(decision.saved, digits),
        None if before is None else exact(before, digits),
        None if before is None else exact(before - decision.saved, digits),
        decision.best,
    )


def _holds(laws: Laws, decisions: tuple[decided.Decision, decided.Decision]) -> bool:
    return all(
        witness_holds(laws, each) if isinstance(each, Found) else certificate_holds(laws, each)
        for each in {id(each): each for each in decisions}.values()
        if not isinstance(each, decided.Undecidable)
    )


def equal_weights(
    laws: Laws, digits: int
) -> tuple[EqualWeights, tuple[decided.Decision, decided.Decision]]:
    decisions = decided.decide(laws)
    quick = laws.n <= 256 or (
        isinstance(laws, Randomization)
        and laws.n * laws.s <= 1 << 20
        and (laws.transitive or isinstance(decisions[0], Found))
    )
    if quick and not _holds(laws, decisions):
        decisions = (decided.Undecidable("the evidence that was found failed its recheck"),) * 2
    verdicts: list[Verdict] = [
        "not_optimal"
        if isinstance(each, Found)
        else "optimal"
        if isinstance(each, decided.Certificate)
        else "undecided"
        for each in decisions
    ]
    certificate = None
    for covers, each in zip(("weights", "with_controls"), decisions):
        if isinstance(each, decided.Certificate):
            listed = each.permutations and laws.n <= _LISTED_UP_TO
            moves = tuple(tuple(move.tolist()) for move in each.permutations) if listed else None
            certificate = Certificate(each.kind, covers, _STATEMENTS[each.kind], moves)
    plain = _witness(decisions[0], digits)
    controlled = plain if decisions[1] is decisions[0] else _witness(decisions[1], digits)
    reason = next(
        (each.reason for each in decisions if isinstance(each, decided.Undecidable)), None
    )
    checked = quick and set(verdicts) != {"undecided"}
    return EqualWeights(
        verdicts[0], verdicts[1], certificate, plain or controlled, controlled, reason, checked
    ), decisions


@own_errors()
def recheck(result: Check) -> bool:
    """Recheck the certificates and witnesses of a ``check``, without the search that found them.

    False if there is no evidence, since an undecided verdict is no pass.
    """
    if all(isinstance(each, decided.Undecidable) for each in result._decisions):
        return False
    return _holds(laws_of(result._design), result._decisions)
