"""The error of a shifted lattice as a series: Euler-Maclaurin's for a sum of one-variable
functions, and Fourier's for any other.
"""

from collections.abc import Mapping, Sequence
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, Context
from fractions import Fraction
from math import lcm
from typing import NamedTuple

import sympy as sp

from proofs.arithmetic.balls import Exact, to_rational, to_sympy
from proofs.arithmetic.fields import Field, Scalar
from proofs.arithmetic.values import Value, derive
from proofs.designs.design import Design
from proofs.designs.shift import Shift
from proofs.error_laws import expansion as euler_maclaurin
from proofs.error_laws.fourier import Vector, fourier_coefficient, short_vectors
from proofs.point_sets.point_set import Lattice

_MOST_CLASSES = 12
_LIMIT_SEARCH = 12


class LimitLaw(NamedTuple):
    """n^order times the error tends in law to ``variable``."""

    order: int
    variable: sp.Expr
    is_bernoulli: bool
    """Whether that is a multiple of one Bernoulli polynomial of one uniform variable."""


class EulerMaclaurinSeries:
    """The points of coordinate j are (i + U_j) / sizes[j], with U_j uniform on (0, 1)."""

    def __init__(
        self, parts: Mapping[int, sp.Expr], sizes: Mapping[int, Exact], s: int, order: int
    ) -> None:
        self.parts = parts
        self.sizes = {j: to_sympy(size) for j, size in sizes.items()}
        self.order = order
        self.shifts = {j: sp.Symbol("U" if s == 1 else f"U{j + 1}") for j in parts}
        periods = [euler_maclaurin.period(part) for part in parts.values()]
        self.period = None if None in periods else lcm(*(p or 1 for p in periods))
        """The coefficients depend on the size only modulo this; None for an irrational break."""

    def residues(self, letter: sp.Symbol | None) -> list[int | None]:
        """The classes of the letter that get a series of their own; None stands for any size."""
        if letter and self.period and self.period <= _MOST_CLASSES:
            return list(range(self.period))
        return [None]

    def _coefficient(self, j: int, k: int, residue: int | None) -> sp.Expr:
        size = self.sizes[j] if residue is None else residue
        return euler_maclaurin.coefficient(self.parts[j], k, size, self.shifts[j])

    def terms(self, residue: int | None) -> list[sp.Expr]:
        """Those in 1/n, 1/n^2, and so on to the order."""
        return [
            sp.Add(*(self._coefficient(j, k, residue) / self.sizes[j] ** k for j in self.parts))
            for k in range(1, self.order + 1)
        ]

    def remainder_bound(self) -> sp.Expr:
        def constants(field: Field) -> list[Scalar]:
            parts = self.parts.values()
            return [euler_maclaurin.remainder_constant(field, part, self.order) for part in parts]

        bounds = map(_upper_bound, derive(constants, 10))
        return sp.Add(*(c / self.sizes[j] ** (self.order + 1) for j, c in zip(self.parts, bounds)))

    @property
    def searched_order(self) -> int:
        return max(self.order, _LIMIT_SEARCH)

    def limit_law(self, residue: int | None) -> LimitLaw | None:
        """None if every term up to ``searched_order`` is 0."""
        for k in range(1, self.searched_order + 1):
            leading = sp.Add(*(self._coefficient(j, k, residue) for j in self.parts))
            if sp.expand(leading) != 0:
                single = len(self.parts) == 1 and leading.is_polynomial(*self.shifts.values())
                return LimitLaw(k, leading, bool(single))
        return None


def _upper_bound(value: Value) -> sp.Expr:
    """Any larger number is a bound too, so an enclosure gives an exact one."""
    if value.expr is not None:
        return value.expr
    top = value.midpoint + value.radius
    upwards = Context(prec=5, rounding=ROUND_CEILING, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return sp.Rational(str(upwards.divide(top.numerator, top.denominator)))


def by_residue(letter: sp.Symbol | None, forms: Sequence[sp.Expr]) -> sp.Expr:
    """Form r where the letter is r modulo their number."""
    cases = [
        (form, sp.Eq(sp.Mod(letter, len(forms)), residue))
        for residue, form in enumerate(forms)
        if form != forms[-1]
    ]
    return sp.Piecewise(*cases, (forms[-1], True))


def summed_error(polynomial: sp.Expr, x: sp.Symbol, n: sp.Symbol, shift: sp.Symbol) -> sp.Expr:
    """The error at the points (i + shift)/n, by summing over them: no expansion takes part."""
    i = sp.Symbol("i", integer=True)
    total = sp.summation(sp.expand(polynomial.subs(x, (i + shift) / n)), (i, 0, n - 1))
    return sp.expand(total / n - sp.integrate(polynomial, (x, 0, 1)))


class FourierTerm(NamedTuple):
    """cos times the cosine, and sin times the sine, of 2 pi h . U."""

    h: Vector
    cos: Value
    sin: Value


def fourier_terms(
    f: sp.Expr, basis: Sequence[Vector], offset: Sequence[Fraction], reach: int, digits: int
) -> list[FourierTerm]:
    """Those that are not 0, among the dual vectors within ``reach`` steps of the basis.

    The points are the lattice plus ``offset``, which turns each term's phase.
    """
    vectors = short_vectors(basis, reach)
    turns = [to_rational(sum((k * x for k, x in zip(h, offset)), Fraction(0)) % 1) for h in vectors]
    phases = [sp.cos(2 * sp.pi * t) + sp.I * sp.sin(2 * sp.pi * t) for t in turns]

    def amplitudes(field: Field) -> list[Scalar]:
        # The pair h, -h gives twice the real part.
        doubled = [
            2 * fourier_coefficient(field, f, h) * field.scalar(phase)
            for h, phase in zip(vectors, phases)
        ]
        return [part for c in doubled for part in (c, c * field.scalar(sp.I))]

    found = derive(amplitudes, digits)
    terms = map(FourierTerm, vectors, found[::2], found[1::2])
    return [term for term in terms if term.cos.expr != 0 or term.sin.expr != 0]


def fourier_sum(terms: Sequence[FourierTerm]) -> sp.Expr | None:
    """In the shift U1, U2, ...; None if an amplitude has no closed form."""
    summands = []
    for h, cos, sin in terms:
        if cos.expr is None or sin.expr is None:
            return None
        angle = 2 * sp.pi * sp.Add(*(k * sp.Symbol(f"U{j + 1}") for j, k in enumerate(h)))
        summands += [cos.expr * sp.cos(angle), sin.expr * sp.sin(angle)]
    return sp.Add(*summands)


def variance_held(terms: Sequence[FourierTerm]) -> Fraction:
    """By Parseval's identity, to about 17 digits."""
    amplitudes = (value.interval(17)[0] for term in terms for value in (term.cos, term.sin))
    return sum((amplitude**2 / 2 for amplitude in amplitudes), Fraction(0))


def shifted_lattice(design: Design) -> Lattice | None:
    """The group, if the design is a random shift of a coset of one."""
    group = design.coset.group if isinstance(design, Shift) and design.coset else None
    return group if isinstance(group, Lattice) else None
