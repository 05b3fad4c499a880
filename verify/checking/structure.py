"""Group structure and the verdict on equal weights, in the user's terms."""

from math import prod

import numpy as np

from proofs.designs.design import Design as Laws
from proofs.designs.randomization import Randomization
from proofs.point_sets.groups import Coset, independent_generators
from proofs.point_sets.point_set import Net, PointSet
from proofs.symmetry import equal_weights as decided
from proofs.symmetry.recheck import certificate_holds, witness_holds
from proofs.symmetry.witness import Witness as Found
from verify.checking.report import Certificate, Check, EqualWeights, Group, Verdict, Witness
from verify.designs.design import Design
from verify.errors import InputError, own_errors, shorten
from verify.integrands.symbolic import notation
from verify.results.number import exact

_LISTED_UP_TO = 4096
_RECHECKED_DIMENSIONS = 4096
_SEARCHED_UP_TO = 1 << 22

_STATEMENTS = {
    "permutations": (
        "These permutations keep the law of every pair and act transitively, so Proposition 1 of "
        "Ben-Ameur, L'Ecuyer and Lemieux (2004) applies."
    ),
    "construction": (
        "The design is built from a group whose translations keep the law of every pair, so "
        "Proposition 1 of Ben-Ameur, L'Ecuyer and Lemieux (2004) applies."
    ),
    "marginals": (
        "The laws of the single points differ, and average to the uniform law in one way only. So "
        "any other weights are biased for some integrand."
    ),
    "rows": "Every point is paired with the others by the same laws, in some order.",
    "mirrored rows": (
        "Every point is paired with the others by the same laws, in some order, once each law is "
        "joined by its mirror image."
    ),
}


def groups(design: Design) -> tuple[Group | None, Group | None]:
    """Under the addition that the randomization respects; and if there is none, under the other."""
    laws = design.core.laws
    if not isinstance(laws, Randomization):
        return None, None
    if laws.coset:
        return _group(laws.points, laws.coset), None
    other = design.core.other_coset() if laws.n * laws.s <= _SEARCHED_UP_TO else None
    return None, _group(laws.points, other) if other else None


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


def _is_quick_to_recheck(laws: Laws, first: decided.Decision) -> bool:
    if laws.s > _RECHECKED_DIMENSIONS:
        return False
    if laws.n <= 256:
        return True
    direct = laws.transitive or isinstance(first, Found)
    return isinstance(laws, Randomization) and laws.n * laws.s <= 1 << 20 and direct


def _verdict(decision: decided.Decision) -> Verdict:
    if isinstance(decision, Found):
        return "not_optimal"
    return "optimal" if isinstance(decision, decided.Certificate) else "undecided"


def _certificate(laws: Laws, decision: decided.Decision, covers: str) -> Certificate | None:
    if not isinstance(decision, decided.Certificate):
        return None
    moves = None
    if decision.permutations and laws.n <= _LISTED_UP_TO:
        moves = tuple(tuple(move.tolist()) for move in decision.permutations)
    return Certificate(decision.kind, covers, _STATEMENTS[decision.kind], moves)


def equal_weights(
    laws: Laws, digits: int
) -> tuple[EqualWeights, tuple[decided.Decision, decided.Decision]]:
    plain, controlled = decided.decide(laws)
    quick = _is_quick_to_recheck(laws, plain)
    if quick and not _holds(laws, (plain, controlled)):
        plain = controlled = decided.Undecidable("the evidence that was found failed its recheck")
    witness = _witness(plain, digits)
    control_witness = witness if controlled is plain else _witness(controlled, digits)
    reasons = [each.reason for each in (plain, controlled) if isinstance(each, decided.Undecidable)]
    report = EqualWeights(
        weights=_verdict(plain),
        with_controls=_verdict(controlled),
        certificate=_certificate(laws, controlled, "with_controls")
        or _certificate(laws, plain, "weights"),
        witness=witness or control_witness,
        control_witness=control_witness,
        reason=reasons[0] if reasons else None,
        rechecked=quick and len(reasons) < 2,
    )
    return report, (plain, controlled)


@own_errors()
def recheck(result: Check) -> bool:
    """Recheck the certificates and witnesses of a ``check``, without the search that found them.

    Parameters
    ----------
    result : Check

    Returns
    -------
    bool
        False also if there is no evidence, since an undecided verdict is no pass.

    Raises
    ------
    InputError
        If the argument is no result of ``check``.

    Examples
    --------
    >>> import verify
    >>> recheck(verify.check("shift(points([0, 1/4, 1/2]))"))
    True
    """
    if not isinstance(result, Check):
        raise InputError(f"recheck takes the result of check, not {shorten(repr(result))}")
    if all(isinstance(each, decided.Undecidable) for each in result._decisions):
        return False
    return _holds(result._design.laws, result._decisions)
