"""Which sufficient conditions of Ben-Ameur, L'Ecuyer and Lemieux (2004) a design meets.

Each answer is True, False, or None where it was not shown either way.
"""

from itertools import combinations
from math import gcd, prod
from typing import NamedTuple

import numpy as np

from proofs.designs.design import Design
from proofs.designs.digital_shift import DigitalShift
from proofs.designs.images import Antithetic
from proofs.designs.randomization import Randomization
from proofs.designs.shift import Shift
from proofs.designs.strata import Independent
from proofs.errors import NoExactLaws
from proofs.point_sets.groups import independent_generators
from proofs.symmetry.recheck import keeps_pair_laws

_SEARCHED_UP_TO = 64
_MOST_STEPS = 50_000


class Conditions(NamedTuple):
    condition_1: bool | None
    """An Abelian group of uniform points, whose translations keep pair laws."""
    condition_2: bool | None
    """The same, as maps of one uniform vector that compose by the group law."""
    condition_3: bool | None
    """In some cyclic order the points are pairwise stationary."""
    proposition_6: bool | None
    """Antithetic pairs of a design that meets Condition 1."""


def conditions(design: Design, *, refuted: bool = False) -> Conditions:
    """``refuted``: a witness against equal weights is known, so no sufficient condition holds."""
    try:
        design.require_known()
    except NoExactLaws:
        return Conditions(None, None, None, None)
    if refuted or not design.uniform:
        return Conditions(False, False, False, False)
    stationary = _stationary(design)
    group = True if design.symmetry or stationary or _antithetic_group(design) else None
    maps_compose = None
    if type(design) in (Shift, DigitalShift) and isinstance(design, Randomization):
        # Here a permutation that keeps pair laws keeps differences, so it is a translation.
        group = maps_compose = bool(design.coset)
        if not group:
            stationary = False
    elif isinstance(design, Antithetic) and type(design.inner) is Independent and design.n == 2:
        maps_compose = True
    antithetic_pairs = isinstance(design, Antithetic) and (design.transitive or None)
    return Conditions(group, maps_compose, stationary, antithetic_pairs)


def _antithetic_group(design: Design) -> bool:
    """Whether swapping the two halves, which commutes with the inner group, keeps pair laws."""
    if not isinstance(design, Antithetic) or not design.inner.symmetry or design.n > 1024:
        return False
    n = design.point_count
    return keeps_pair_laws(design, (np.arange(n) + n // 2) % n)


def _stationary(design: Design) -> bool | None:
    symmetry = design.symmetry
    # Cyclic groups of coprime orders make up one cyclic group.
    if symmetry and all(gcd(int(a), int(b)) == 1 for a, b in combinations(symmetry.radices, 2)):
        return True
    if type(design) in (Shift, DigitalShift) and isinstance(design, Randomization) and design.coset:
        invariants = independent_generators(design.coset.group)[1]
        return len(invariants) <= 1 and design.n % prod(invariants) == 0
    if design.n > _SEARCHED_UP_TO:
        return None
    has_order = cyclic_order(design)
    # Only a single randomization's descriptions are sure to differ just where its laws do.
    return has_order if has_order or isinstance(design, Randomization) else None


def cyclic_order(design: Design) -> bool | None:
    """Whether some order makes the description of (u_i, u_j) depend on j - i modulo n alone."""
    n = design.point_count
    keys = design.law_keys(*np.divmod(np.arange(n * n), n))
    laws = list(zip(*(key.tolist() for key in keys)))
    pending: list[tuple[list[int], dict[int, tuple[int, ...]]]] = [([0], {0: laws[0]})]
    for _ in range(_MOST_STEPS // n):
        if not pending:
            return False
        order, by_lag = pending.pop()
        if len(order) == n:
            return True
        for new in sorted(set(range(n)) - set(order), reverse=True):
            longer = [*order, new]
            lags = dict(by_lag)
            if _last_point_fits(longer, lags, laws, n):
                pending.append((longer, lags))
    return None


def _last_point_fits(
    order: list[int], by_lag: dict[int, tuple[int, ...]], laws: list[tuple[int, ...]], n: int
) -> bool:
    """Whether each pair with the last point has the law of its lag. New lags enter ``by_lag``."""
    last = order[-1]
    for position, earlier in enumerate(order):
        lag = len(order) - 1 - position
        forward = laws[earlier * n + last]
        backward = laws[last * n + earlier]
        if by_lag.setdefault(lag % n, forward) != forward:
            return False
        if by_lag.setdefault(-lag % n, backward) != backward:
            return False
    return True
