"""Whether a statement follows from some facts, as a combination with rational coefficients.

Equalities may enter with any coefficient, and inequalities with none that is negative. The
coefficients are found by linear algebra, so a proof gives only the facts.
"""

from collections.abc import Sequence

import sympy as sp
from flint import fmpq, fmpq_mat

from proofs.arithmetic.balls import to_fmpq, to_rational
from proofs.logic.facts import Relation, Statement, at_most
from proofs.logic.normal_form import coefficients
from proofs.logic.terms import Total

_INEQUALITIES = (Relation.AT_MOST, Relation.BELOW)


def combination(target: sp.Expr, parts: Sequence[sp.Expr]) -> list[fmpq] | None:
    """Rationals c with target = sum of c[k] parts[k]; earlier parts are preferred."""
    columns = coefficients([*parts, target])
    products = {each: None for column in columns for each in column}
    if not products:
        return [fmpq(0)] * len(parts)
    zero = sp.Integer(0)
    matrix = fmpq_mat(
        [[to_fmpq(column.get(each, zero)) for column in columns] for each in products]
    )
    echelon, rank = matrix.rref()
    solution = [fmpq(0)] * len(parts)
    for row in echelon.tolist()[:rank]:
        pivot = next(k for k, entry in enumerate(row) if entry != 0)
        if pivot == len(parts):
            return None
        solution[pivot] = row[-1]
    return solution


def follows(statement: Statement, facts: Sequence[Statement]) -> bool:
    zeros = [fact.gap for fact in facts if fact.relation is Relation.EQUAL]
    if statement.relation is Relation.EQUAL:
        return combination(statement.gap, zeros) is not None
    if statement.relation is Relation.BOUNDED:
        return _is_bounded(statement, facts, zeros)
    if statement.relation is not Relation.AT_MOST:
        return False
    if not facts and _has_no_negative_coefficient(statement.gap):
        return True
    positive = [fact.gap for fact in facts if fact.relation in _INEQUALITIES]
    found = combination(statement.gap, [*zeros, *positive, sp.S.One])
    return found is not None and all(c >= 0 for c in found[len(zeros) :])


def _is_bounded(statement: Statement, facts: Sequence[Statement], zeros: list[sp.Expr]) -> bool:
    """By the triangle inequality; or with no bound among the facts, side by side."""
    value, size = statement.left, statement.right
    bounds = [fact for fact in facts if fact.relation is Relation.BOUNDED]
    if not bounds:
        return all(follows(at_most(side, size), facts) for side in (value, -value))
    found = combination(value, [*zeros, *(bound.left for bound in bounds)])
    if found is None:
        return False
    factors = (to_rational(abs(c)) for c in found[len(zeros) :])
    reach = sp.Add(*(c * bound.right for c, bound in zip(factors, bounds)))
    return follows(at_most(reach, size), facts)


def _has_no_negative_coefficient(gap: sp.Expr) -> bool:
    """As a ratio of polynomials in quantities that are at least 0, such as n - 1 for a count n.

    Those coefficients are then the certificate. The step itself checks that no divisor is 0.
    """
    symbols = _symbols_of_a_ratio(gap)
    if not symbols or not all(x.is_nonnegative for x in symbols):
        return False
    from_zero = {x: x + 1 for x in symbols if x.is_integer and x.is_positive}
    parts = [sp.Poly(part, *symbols) for part in sp.fraction(sp.cancel(gap.xreplace(from_zero)))]
    return all(c.is_Rational and c.p >= 0 for part in parts for c in part.coeffs())


def _symbols_of_a_ratio(gap: sp.Expr) -> list[sp.Symbol]:
    """None of them, unless it is a ratio of polynomials in plain symbols."""
    symbols = sorted(gap.atoms(sp.Symbol), key=str)
    is_plain = all(type(x) is sp.Symbol for x in symbols) and not gap.atoms(sp.Function, Total)
    return symbols if is_plain and gap.is_rational_function(*symbols) else []


def counterexample(statement: Statement) -> str | None:
    """In words, a size at which a statement in one count is false. Hypotheses are not asked."""
    symbols = _symbols_of_a_ratio(statement.gap)
    if len(symbols) != 1 or not (symbols[0].is_integer and symbols[0].is_positive):
        return None
    (n,) = symbols
    for size in (*range(1, 10), *(10**k for k in range(1, 10))):
        gap = statement.gap.subs(n, size)
        is_false = {Relation.EQUAL: gap.is_nonzero, Relation.AT_MOST: gap.is_negative}
        if is_false.get(statement.relation):
            return f"{n} = {size}"
    return None
