"""The error as a series: Euler-Maclaurin for sums of one-variable functions, else Fourier."""

from decimal import ROUND_CEILING
from fractions import Fraction
from math import lcm, log2
from typing import Any

import sympy as sp

from numerics.runs.exhaustive import context
from numerics.runs.pointwise import estimate_at, fitted_series
from proofs.arithmetic.fields import Field, Scalar
from proofs.arithmetic.values import Value, derive
from proofs.designs.shift import Shift, ShiftedLatticeOfAnySize
from proofs.error_laws import expansion as euler_maclaurin
from proofs.error_laws.fourier import dual_basis, fourier_coefficient, short_vectors
from proofs.error_laws.shifted import additive_parts, grid_size, unfolded
from proofs.errors import Refusal
from proofs.functions.separation import coordinate
from proofs.point_sets.point_set import Lattice
from proofs.variance.covariance import covariance, true_integral
from verify import limits
from verify.designs.description import letter_of
from verify.designs.registry import laws_of, sampler_of
from verify.designs.resolution import with_size
from verify.errors import InputError, shorten
from verify.references.request import Answer, Request
from verify.results.number import Number, exact, graded, rounded
from verify.runs.comparison import WORKING_DIGITS, precise, shared_digits
from verify.runs.rounding import as_fraction, size_of

_MOST_CLASSES = 12
_LIMIT_SEARCH = 12
_PROBE = Fraction(314159, 1000003)


def expansion(request: Request) -> Answer:
    given = request.options.get("order")
    order = limits.whole_number("the order of an expansion", 2 if given is None else given, 1, 40)
    f = request.f.expr if request.integrands else euler_maclaurin.GENERIC(coordinate(0))
    laws, f = unfolded(laws_of(request.design), f)
    group = laws.coset.group if isinstance(laws, Shift) and laws.coset else None
    if not isinstance(group, Lattice) and not isinstance(laws, ShiftedLatticeOfAnySize):
        raise InputError(
            f"an expansion needs a shifted lattice, such as shift(lattice(n, [1])), "
            f"perhaps in baker or antithetic; {shorten(request.design)} is none"
        )
    dual = {"dual_basis": dual_basis(group)} if isinstance(group, Lattice) and group.s <= 32 else {}
    parts = additive_parts(f)
    if parts is None and dual:
        value, details = _fourier(request, f, dual["dual_basis"], order)
    else:
        sizes = {j: grid_size(laws, j) for j in parts or {}}
        if parts is None or None in sizes.values():
            raise InputError(
                "with a letter as size, an expansion needs z = 1 and a sum of one-variable "
                "functions; give the size a value"
            )
        value, details = _Series(request, parts, sizes, order).answer()
    return value, {**details, **dual}


class _Series:
    """The points of coordinate j are (i + U_j) / sizes[j], with U_j uniform on (0, 1)."""

    def __init__(
        self, request: Request, parts: dict[int, sp.Expr], sizes: dict[int, Any], order: int
    ) -> None:
        self.request, self.parts, self.sizes, self.order = request, parts, sizes, order
        self.letter = letter_of(request.design)
        self.shifts = {j: sp.Symbol("U" if request.design.s == 1 else f"U{j + 1}") for j in parts}
        periods = [euler_maclaurin.period(part) for part in parts.values()]
        self.period = None if None in periods else lcm(*(p or 1 for p in periods))
        few = self.letter and self.period and self.period <= _MOST_CLASSES
        self.residues: list[int | None] = list(range(self.period or 0)) if few else [None]

    def coefficient(self, j: int, k: int, residue: int | None) -> sp.Expr:
        return euler_maclaurin.coefficient(
            self.parts[j], k, self.sizes[j] if residue is None else residue, self.shifts[j]
        )

    def term(self, k: int, residue: int | None) -> sp.Expr:
        return sp.Add(
            *(self.coefficient(j, k, residue) / sp.sympify(self.sizes[j]) ** k for j in self.parts)
        )

    def by_residue(self, forms: list[sp.Expr]) -> Number:
        cases = [
            (form, sp.Eq(sp.Mod(self.letter, len(forms)), r))
            for r, form in enumerate(forms)
            if form != forms[-1]
        ]
        return exact(sp.Piecewise(*cases, (forms[-1], True)), self.request.digits)

    def answer(self) -> Answer:
        terms = [
            [self.term(k, residue) for residue in self.residues] for k in range(1, self.order + 1)
        ]
        details: dict[str, Any] = {
            "form": "Euler-Maclaurin",
            "terms": [self.by_residue(forms) for forms in terms],
            "limit_law": [self.limit_law(residue) for residue in self.residues],
            "remainder_bound": None,
            "run": None,
        }
        self.request.remarks.append(
            "U is the shift's place within its cell, uniform on (0, 1): the points are (i + U)/n."
        )
        if self.request.integrands:
            try:
                bound = self.remainder_bound()
            except Refusal as reason:
                self.request.remarks.append(f"There is no bound on the remainder: {reason}.")
            else:
                details.update(
                    remainder_bound=exact(bound, self.request.digits), run=self.run(bound)
                )
        else:
            constant = euler_maclaurin.bernoulli_bound(self.order + 1)
            self.request.remarks.append(
                f"The remainder is at most ({constant})/n^{self.order + 1} times the variation of "
                "the "
                f"derivative of order {self.order}, with the (folded) integrand read as periodic."
            )
        return self.by_residue([sp.Add(*forms) for forms in zip(*terms)]), details

    def remainder_bound(self) -> sp.Expr:
        constants = derive(
            lambda field: [
                euler_maclaurin.remainder_constant(field, p, self.order)
                for p in self.parts.values()
            ],
            10,
        )
        # Any larger number is a bound too, so an enclosure gives an exact one.
        upper = [
            c.expr
            if c.expr is not None
            else sp.Rational(str(rounded(c.midpoint + c.radius, 5, ROUND_CEILING)))
            for c in constants
        ]
        return sp.Add(
            *(c / sp.sympify(self.sizes[j]) ** (self.order + 1) for j, c in zip(self.parts, upper))
        )

    def limit_law(self, residue: int | None) -> dict[str, Any]:
        """n^order times the error tends in law to ``variable``, along sizes of this residue."""
        found: dict[str, Any] = {
            "residue": residue,
            "modulus": None if residue is None else self.period,
            "order": None,
            "variable": None,
        }
        for k in range(1, max(self.order, _LIMIT_SEARCH) + 1):
            try:
                leading = sp.Add(*(self.coefficient(j, k, residue) for j in self.parts))
            except Refusal:
                return {**found, "law": "not found: a derivative is unbounded"}
            if sp.expand(leading) != 0:
                plain = leading.is_polynomial(*self.shifts.values()) and len(self.parts) == 1
                names = {1: "uniform", 2: "an affine image of the square of a uniform variable"}
                law = (
                    names.get(
                        k, f"a multiple of the Bernoulli polynomial B_{k} of a uniform variable"
                    )
                    if plain
                    else "that of the variable"
                )
                return {**found, "order": k, "variable": exact(leading), "law": law}
        return {**found, "law": f"the error is smaller than any power of 1/n up to the {k}th"}

    def run(self, bound: sp.Expr) -> dict[str, Any] | None:
        """The real estimator in mpmath at one shift, over a ladder of sizes if the size is a
        letter.
        """
        request, step = self.request, self.period or 1
        if (self.letter and step > 64) or (
            not self.letter and request.design.n * request.design.s > 1 << 16
        ):
            request.remarks.append("The design is too large to be run in mpmath.")
            return None
        probe = dict.fromkeys(self.shifts.values(), sp.Rational(_PROBE))
        integral = derive(lambda field: [true_integral(field, request.f.expr)], WORKING_DIGITS)[
            0
        ].interval(WORKING_DIGITS)[0]

        scale = abs(integral) + size_of(request.f.tree, request.design.s, WORKING_DIGITS)

        def estimate(n: int) -> Fraction:
            design = with_size(request.design, n)
            shift = [_PROBE / (n if self.letter else self.sizes.get(j, 1)) for j in range(design.s)]
            return as_fraction(
                estimate_at(sampler_of(design), precise(request.f), shift, WORKING_DIGITS)
            )

        def value(expr: sp.Expr, n: int) -> Value:
            return Value.exactly(expr.subs({self.letter: n} if self.letter else {}).subs(probe))

        within, telling = True, True
        digits, orders = [WORKING_DIGITS] * self.order, []
        for residue in self.residues:
            terms = [self.term(k, residue) for k in range(1, self.order + 1)]
            stride = step * -(-16 // step)
            sizes = (
                [stride * m + (residue or 0) for m in range(4, self.order + 20)]
                if self.letter
                else [request.design.n]
            )
            errors = [estimate(n) - integral for n in sizes]
            series = [value(sp.Add(*terms), n).interval(WORKING_DIGITS)[0] for n in sizes]
            rests = [abs(error - own) for error, own in zip(errors, series)]
            noise = scale / 10 ** (WORKING_DIGITS - 15)
            allowed = [
                value(bound, n).interval(20)[0] * Fraction(1000001, 10**6) + noise for n in sizes
            ]
            within &= all(rest <= limit for rest, limit in zip(rests, allowed))
            # A series below its own remainder bound would pass at twice its size too.
            telling &= sp.Add(*terms) == 0 or abs(series[-1]) > 2 * allowed[-1]
            if self.letter and self.period:
                mp = context(WORKING_DIGITS)
                fitted = fitted_series(
                    sizes, [mp.mpf(e.numerator) / e.denominator for e in errors], WORKING_DIGITS
                )
                for k, term in enumerate(terms, 1):
                    digits[k - 1] = min(
                        digits[k - 1],
                        shared_digits(
                            value(term * self.letter**k, sizes[0]),
                            as_fraction(fitted[k]),
                            scale or Fraction(1),
                        ),
                    )
                if min(rests[-2:]) > noise:
                    orders.append(
                        round(log2(rests[-2] / rests[-1]) / log2(sizes[-1] / sizes[-2]), 2)
                    )
        if within and not telling:
            request.remarks.append(
                "The run leaves the series undecided: at this size and order, the bound on the "
                "remainder is as large as the series. Raise the order or the size."
            )
        return {
            "agrees": None if within and not telling else within,
            "coefficient_digits": digits if self.letter and self.period else None,
            "remainder_order": min(orders, default=None),
        }


def _fourier(request: Request, f: sp.Expr, basis: list[tuple[int, ...]], order: int) -> Answer:
    if (2 * order + 1) ** len(basis) > 2000:
        raise InputError(
            f"order {order} in {len(basis)} dimensions has more than 1000 Fourier terms; lower "
            "the order or the dimension"
        )
    vectors, digits = short_vectors(basis, order), request.digits

    def amplitudes(field: Field) -> list[Scalar]:
        """Of the cosine and the sine: the pair h, -h gives twice the real part."""
        turn = field.scalar(sp.I)
        return [
            2 * c * part
            for c in (fourier_coefficient(field, f, h) for h in vectors)
            for part in (1, turn)
        ]

    found = derive(amplitudes, digits)
    pairs = list(zip(vectors, found[::2], found[1::2]))
    terms = [
        {"h": list(h), "cos": graded(a, digits), "sin": graded(b, digits)}
        for h, a, b in pairs
        if (a.expr, b.expr) != (0, 0)
    ]
    (variance,) = request.derive(
        lambda field, laws: [covariance(field, laws, request.f.expr, request.f.expr)]
    )
    held = float(sum(value.interval(17)[0] ** 2 / 2 for value in found))
    request.remarks.append(
        "The integrand is no sum of one-variable functions, so this is the Fourier form in the "
        "shift U: "
        "terms of the dual lattice within `order` steps of the basis."
        + (f" They hold {held / float(variance):.1%} of the variance." if float(variance) else "")
    )
    if any(value.expr is None for value in found):
        request.remarks.append("The amplitudes have no closed form, so the value is the variance.")
        return variance, {"form": "Fourier", "terms": terms, "variance": variance}
    angles = [
        2 * sp.pi * sp.Add(*(k * sp.Symbol(f"U{j + 1}") for j, k in enumerate(h))) for h in vectors
    ]
    series = sp.Add(
        *(
            a.expr * sp.cos(angle) + b.expr * sp.sin(angle)
            for (_, a, b), angle in zip(pairs, angles)
        )
    )
    return exact(series, digits), {"form": "Fourier", "terms": terms, "variance": variance}
