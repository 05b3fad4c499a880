"""Whether the average over a design is unbiased: yes, no with an integrand, or undecided."""

from dataclasses import dataclass

import sympy as sp

from proofs.errors import Undecided
from proofs.functions.separation import Product, Term, as_expression
from proofs.variance.differences import bias_of
from verify.designs.design import Design
from verify.integrands.symbolic import notation
from verify.results.number import Number, exact


@dataclass(frozen=True)
class Bias:
    """An integrand on which the estimate is biased; ``amount`` is ``mean`` less ``integral``."""

    f: str
    mean: Number
    integral: Number
    amount: Number


def product_text(f: Product) -> str:
    return notation(as_expression(Term(sp.S.One, f)))


def judge_bias(design: Design, digits: int = 20) -> tuple[bool | None, Bias | None]:
    """Whether it is unbiased for every integrand; and if it is not, one that shows that."""
    if design.laws.uniform_on_average:
        return True, None
    try:
        found = bias_of(design.laws)
    except Undecided:
        return None, None
    if found is None:
        return True, None
    numbers = (exact(x, digits) for x in (found.first, found.second, found.first - found.second))
    return False, Bias(product_text(found.f), *numbers)
