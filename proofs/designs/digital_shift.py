"""The digital shift: one uniform number is added digit by digit, without carries."""

import sympy as sp
from flint import nmod_mat

from proofs.arithmetic.columns import Array
from proofs.arithmetic.fields import Field, Scalar
from proofs.designs.randomization import DigitalRandomization
from proofs.pair_laws.digits import DigitTranslation
from proofs.pair_laws.family import Family
from proofs.pair_laws.translations import Comb
from proofs.point_sets.galois import prime_power
from proofs.point_sets.point_set import Net
from proofs.point_sets.words import digit_sum


class DigitalShift(DigitalRandomization):
    """The bases are primes: a shift in a prime power is one in its prime."""

    def family(self, j: int) -> Family:
        return DigitTranslation(self.bases[j], self.depths[j])

    def law(self, j: int, u: Array, v: Array) -> Array:
        return digit_sum(v, u, self.bases[j], self.points.denominators[j], sign=-1)

    def effort(self) -> int:
        pairs = self.pairs(1)[0]
        # Deep digits leave the recursion nothing to share between pairs.
        states = max(min(b ** (d // 2 + 1), pairs * d) * b for b, d in zip(self.bases, self.depths))
        return 2 * pairs + 500 * states

    def fills_its_grid(self, j: int) -> bool:
        """Whether coordinate j takes each value with that many digits equally often."""
        net = self.coset.group if self.coset else None
        if not isinstance(net, Net):
            return False
        rows = [list(row) for row in net.matrices[j]]
        whole_digits = len(rows) % prime_power(self.bases[j])[1] == 0
        return whole_digits and (not rows or nmod_mat(rows, net.base).rank() == len(rows))

    def marginal(self, field: Field, j: int, f: sp.Expr, g: sp.Expr) -> Scalar | None:
        """A coordinate that fills its grid is a shifted lattice."""
        if not (self.coset and self.fills_its_grid(j)):
            return None
        return Comb(self.coset.group.denominators[j]).value(field, f, g)
