"""The digital shift: one uniform number is added digit by digit, without carries."""

import sympy as sp
from flint import nmod_mat

from proofs.arithmetic.columns import Array
from proofs.arithmetic.fields import Field, Scalar
from proofs.designs.randomization import DigitalRandomization
from proofs.pair_laws.digits import DigitTranslation
from proofs.pair_laws.family import Family
from proofs.pair_laws.translations import Comb
from proofs.point_sets.point_set import Net
from proofs.point_sets.words import digit_sum


class DigitalShift(DigitalRandomization):
    def family(self, j: int) -> Family:
        return DigitTranslation(self.bases[j], self.depths[j])

    def law(self, j: int, u: Array, v: Array) -> Array:
        return digit_sum(v, u, self.bases[j], self.points.denominators[j], sign=-1)

    def effort(self) -> int:
        pairs = self.pairs(1)[0]
        # Deep digits leave the recursion nothing to share between pairs.
        states = max(min(b ** (d // 2 + 1), pairs * d) * b for b, d in zip(self.bases, self.depths))
        return 2 * pairs + 500 * states

    def marginal(self, field: Field, j: int, f: sp.Expr, g: sp.Expr) -> Scalar | None:
        """A coordinate that fills its grid is a shifted lattice."""
        net = self.coset.group if self.coset else None
        if not isinstance(net, Net):
            return None
        rows = [list(row) for row in net.matrices[j]]
        if rows and nmod_mat(rows, net.base).rank() < len(rows):
            return None
        return Comb(net.denominators[j]).value(field, f, g)
