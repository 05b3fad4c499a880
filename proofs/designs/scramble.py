"""The nested uniform scramble of Owen (1995).

The linear scramble of Matousek (1998), followed by a digital shift, has the same pair laws.
"""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np
import sympy as sp
from flint import nmod_mat

from proofs.arithmetic.columns import Array
from proofs.arithmetic.fields import Field, Scalar
from proofs.designs.design import Batch, first_row
from proofs.designs.randomization import DigitalRandomization
from proofs.designs.unstructured import scrambled_pair_mean, takes_double_words
from proofs.functions.separation import Product
from proofs.pair_laws.cells import SharedDigits
from proofs.pair_laws.family import Family
from proofs.point_sets.galois import prime_power
from proofs.point_sets.point_set import Halton, Net
from proofs.point_sets.words import shared_digits


class Scramble(DigitalRandomization):
    def family(self, j: int) -> Family:
        return SharedDigits(self.bases[j], self.depths[j])

    def law(self, j: int, u: Array, v: Array) -> Array:
        return shared_digits(self.cells(j, u), self.cells(j, v), self.bases[j], self.depths[j])

    def marginal(self, field: Field, j: int, f: sp.Expr, g: sp.Expr) -> Scalar | None:
        """The share of pairs with q digits in common is b^-rank of the first q rows."""
        net = self.coset.group if self.coset else None
        if not isinstance(net, Net):
            return None
        rows = [list(row) for row in net.matrices[j]]
        _, rows_per_digit = prime_power(self.bases[j])
        ranks = [
            nmod_mat(rows[: q * rows_per_digit], net.base).rank() if q and rows else 0
            for q in range(self.depths[j] + 1)
        ]
        shares = [*(Fraction(1, net.base**rank) for rank in ranks), Fraction(0)]
        return sum(
            self.family(j).value(field, f, g, q) * field.scalar(shares[q] - shares[q + 1])
            for q in range(len(ranks))
            if shares[q] != shares[q + 1]
        )

    def enclosed_mean(self, field: Field, f: Product, g: Product) -> Scalar | None:
        is_binary = set(self.bases) == {2} and self.needs_all_pairs
        balls = is_binary and takes_double_words(field, self.n**2, f, g)
        return scrambled_pair_mean(balls, self.points, self.depths, f, g) if balls else None

    def pairs(self, rows: int) -> tuple[int, Iterable[Batch]]:
        if not isinstance(self.points, Halton) or self.points.bases != self.bases:
            return super().pairs(rows)
        # Radical inverses of i and j share as many digits as the base divides i - j.
        return self.n, (
            Batch(first, gap, np.where(gap == 0, self.n, 2 * (self.n - gap)))
            for first, gap, _ in first_row(self.n, rows)
        )


class LinearScramble(Scramble):
    """Its pairs have the laws of the nested scramble; three or four points may not."""
