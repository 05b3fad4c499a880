"""One uniform permutation for each digit position, shared by all points (Matousek 1998)."""

from proofs.arithmetic.columns import Array
from proofs.designs.digital_shift import DigitalShift
from proofs.pair_laws.digits import DigitAgreement
from proofs.pair_laws.family import Family
from proofs.point_sets.words import differing_digits


class DigitPermutation(DigitalShift):
    def family(self, j: int) -> Family:
        return DigitAgreement(self.bases[j], self.depths[j])

    def law(self, j: int, u: Array, v: Array) -> Array:
        return differing_digits(self.cells(j, u), self.cells(j, v), self.bases[j], self.depths[j])
