"""Put a question about a design to ``proofs``."""

import sympy as sp

from proofs.arithmetic.values import Value
from proofs.designs.design import Design as Laws
from proofs.designs.strata import Independent
from proofs.variance.covariance import covariance, true_integral
from proofs.variance.derivation import Question, answer, answer_for_any_size, formulas_in
from verify.designs.design import Design
from verify.integrands.integrand import Integrand

QUICK_EFFORT = 1 << 25
"""Kernel values of the fast path: about a third of a second."""


def derived(design: Design, question: Question, digits: int) -> list[Value]:
    """The answer for a random design, as a formula if its size is a letter."""
    if stand_ins := design.stand_ins:
        return formulas_in(question, design.laws, stand_ins)
    if (letter := design.letter) is None:
        return answer(question, design.laws, digits)

    def laws_at(size: int | sp.Symbol) -> Laws:
        return design.with_size(size).laws if isinstance(size, int) else design.laws

    return answer_for_any_size(question, laws_at, letter)


def variance_of(design: Design, f: Integrand, digits: int) -> Value:
    expr = f.expr
    return derived(design, lambda field, laws: [covariance(field, laws, expr, expr)], digits)[0]


def integral_of(f: Integrand, digits: int) -> Value:
    expr = f.expr if f.known_integral is None else f.known_integral
    return answer(lambda field, _: [true_integral(field, expr)], Independent(1, 1), digits)[0]


def is_quick(design: Design, coordinates: int) -> bool:
    """Whether a variance in this many coordinates can be had without a wait."""
    kernel_values = design.laws.effort() * coordinates * (1 + coordinates // 8)
    return kernel_values + 30 * coordinates**2 <= QUICK_EFFORT
