"""A normal form, in which two expressions that differ only by the rules of algebra are the same.

Those rules are the ones of a field, and for totals: linearity, a change of their order (Fubini) or
of a variable's name, the sifting by Kronecker's delta, and the totals of powers. Expressions with
one normal form are equal; equal expressions may still have two.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import permutations, product
from typing import NamedTuple, cast

import sympy as sp

from proofs.arithmetic.balls import arguments
from proofs.logic.terms import Abbreviation, Kind, Space, Total, Variable, total


class _Term(NamedTuple):
    """The total of a product over some variables."""

    product: sp.Expr
    bound: tuple[Variable, ...] = ()


def normal_form(expr: sp.Expr, depth: int = 0) -> sp.Expr:
    """``depth`` counts the functions around ``expr``; bound variables are named after it."""
    if expr.is_Atom:
        return expr
    closed = (part for term in _terms(expr, depth) for part in _closed(term, depth))
    return sp.Add(*closed)


def _times(left: list[_Term], right: list[_Term]) -> list[_Term]:
    like: dict[tuple[Variable, ...], list[sp.Expr]] = defaultdict(list)
    for a, b in product(left, right):
        like[a.bound + b.bound].append(a.product * b.product)
    return [_Term(p, bound) for bound, parts in like.items() for p in _summands(sp.Add(*parts))]


def _summands(expr: sp.Expr) -> tuple[sp.Expr, ...]:
    return arguments(expr) if expr.is_Add else (expr,)


def _factors(expr: sp.Expr) -> tuple[sp.Expr, ...]:
    return arguments(expr) if expr.is_Mul else (expr,)


def _terms(expr: sp.Expr, depth: int) -> list[_Term]:
    if isinstance(expr, Abbreviation):
        return _terms(expr.written_out(), depth)
    if isinstance(expr, Total):
        fresh = expr.variable.space.fresh()
        inner = _terms(expr.body.xreplace({expr.variable: fresh}), depth)
        return [_Term(term.product, (*term.bound, fresh)) for term in inner]
    if expr.is_Add:
        return [term for part in arguments(expr) for term in _terms(part, depth)]
    if expr.is_Mul:
        return reduce(_times, (_terms(part, depth) for part in arguments(expr)))
    if isinstance(expr, sp.Pow) and expr.exp.is_Integer and expr.exp > 0:
        return reduce(_times, (_terms(expr.base, depth) for _ in range(int(expr.exp))))
    return [_Term(part) for part in _summands(_with_normal_arguments(expr, depth))]


def _with_normal_arguments(expr: sp.Expr, depth: int) -> sp.Expr:
    if expr.is_Atom:
        return expr
    args = [normal_form(arg, depth + 1) for arg in arguments(expr)]
    if isinstance(expr, sp.exp):
        return sp.Mul(*map(sp.exp, _summands(args[0])))
    if isinstance(expr, sp.Pow):
        base, exponent = args
        if exponent.is_Integer and base.is_Add:
            return _factored(base) ** exponent
        if base.is_zero is False and (
            base.is_positive or all(x.is_integer for x in _summands(exponent))
        ):
            return sp.Mul(
                *(factor**part for factor in _power_bases(base) for part in _summands(exponent))
            )
    return expr.func(*args)


def _power_bases(base: sp.Expr) -> tuple[sp.Expr, ...]:
    """The factors over which a power may be spread. Below a root, they must be positive."""
    parts = _factors(base)
    return parts if not base.is_positive or all(x.is_positive for x in parts) else (base,)


def _factored(expr: sp.Expr) -> sp.Expr:
    hidden = {part: sp.Dummy() for part in sorted(expr.atoms(Total, sp.Function), key=str)}
    factored: sp.Expr = sp.factor(expr.xreplace(hidden))
    return factored.xreplace({dummy: part for part, dummy in hidden.items()})


def _closed(term: _Term, depth: int) -> Iterator[sp.Expr]:
    """The term as products of constants and of totals that cannot be split or simplified."""
    if not term.bound:
        yield term.product
        return
    if (simpler := _without_a_variable(term)) is not None:
        for part in _terms(simpler.product, depth):
            yield from _closed(_Term(part.product, simpler.bound + part.bound), depth)
        return
    groups: list[tuple[set[Variable], list[sp.Expr]]] = []
    constants = []
    for factor in _factors(term.product):
        used = factor.atoms(Variable) & set(term.bound)
        if not used:
            constants.append(factor)
            continue
        linked = [group for group in groups if group[0] & used]
        groups = [group for group in groups if not group[0] & used]
        joined = [factor, *(other for _, others in linked for other in others)]
        groups.append((used.union(*(variables for variables, _ in linked)), joined))
    yield sp.Mul(*constants, *(_named(sp.Mul(*factors), used, depth) for used, factors in groups))


def _without_a_variable(term: _Term) -> _Term | None:
    """The same total with one variable fewer, if a rule removes one."""
    factors = [(factor, factor.atoms(Variable)) for factor in _factors(term.product)]
    for x in term.bound:
        others = tuple(each for each in term.bound if each != x)
        users = [factor for factor, used in factors if x in used]
        rest = sp.Mul(*(factor for factor, used in factors if x not in used))
        base, power = sp.Mul(*users).as_base_exp()
        if not users:
            return _Term(rest * x.space.size, others)
        if base == x and power.is_Integer and power > 0 and x.space.kind is not Kind.MEASURE:
            return _Term(rest * _total_of_power(x.space, int(power)), others)
        for factor in users:
            if isinstance(factor, sp.KroneckerDelta) and x in factor.args:
                (y,) = set(arguments(factor)) - {x}
                if not y.has(x) and x.space.holds(y):
                    return _Term(term.product.xreplace({x: y}), others)
    return None


def _total_of_power(space: Space, k: int) -> sp.Expr:
    if space.kind is Kind.INTERVAL:
        return sp.Rational(1, k + 1)
    x = sp.Dummy()
    faulhaber: sp.Expr = sp.bernoulli(k + 1, x) - sp.bernoulli(k + 1, 0)
    return faulhaber.xreplace({x: space.size}) / (k + 1)


def _named(body: sp.Expr, bound: Iterable[Variable], depth: int) -> sp.Expr:
    """The total under standard names for its variables: of all namings, the first in a
    fixed order.
    """
    by_space: dict[Space, list[Variable]] = defaultdict(list)
    for x in bound:
        by_space[x.space].append(x)
    spaces = sorted(by_space, key=repr)
    names = [Variable(f"_{depth}.{k}", s) for s in spaces for k in range(len(by_space[s]))]
    orders = product(*(permutations(by_space[space]) for space in spaces))
    bodies = [body.xreplace(dict(zip(sum(order, ()), names))) for order in orders]
    return total(_first(bodies), *names)


def _first(bodies: Sequence[sp.Expr]) -> sp.Expr:
    return reduce(lambda a, b: a if a.compare(b) <= 0 else b, bodies)


def coefficients(expressions: Sequence[sp.Expr]) -> list[dict[sp.Expr, sp.Rational]]:
    """Each expression, times a denominator common to all, by the coefficients of its products."""
    forms = [normal_form(expr) for expr in expressions]
    powers: dict[sp.Expr, int] = defaultdict(int)
    for term in (term for form in forms for term in _summands(form)):
        for base, power in (factor.as_base_exp() for factor in _factors(term)):
            if base.is_Add and power.is_Integer and power < 0:
                powers[base] = max(powers[base], -int(power))
    common = [base**power for base, power in powers.items()]
    if common:
        cleared = (sp.Add(*(sp.Mul(t, *common) for t in _summands(form))) for form in forms)
        forms = [normal_form(form) for form in cleared]
    found = []
    for form in forms:
        pairs = (term.as_coeff_Mul(rational=True) for term in _summands(form))
        found.append({rest: cast(sp.Rational, c) for c, rest in pairs if c != 0})
    return found
