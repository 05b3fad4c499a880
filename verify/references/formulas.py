"""An answer in the user's symbols, or in the letters of a net, confirmed at instances."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from proofs.arithmetic.balls import sign
from proofs.arithmetic.parameters import Parameter, linear_form
from proofs.arithmetic.regions import CONSTANT, Region
from proofs.arithmetic.values import Value
from proofs.functions.separation import separate
from verify.designs.design import Values
from verify.errors import InputError, UndecidedError
from verify.reading.symbols import Declared
from verify.references.instances import run_at_instance
from verify.references.request import Answer, Quantity, Request
from verify.results.number import Number, graded
from verify.wording import symbol_option

WITH_SYMBOLS = ("mean", "variance", "covariance", "weights", "beta", "anova")
_TRIAL_SIZES = (3, 4)
_DIGITS = 30


def symbols_in(request: Request) -> frozenset[sp.Symbol]:
    functions = (*request.integrands, *request.controls)
    return request.given.symbols.union(*(f.symbols for f in functions))


def in_symbols(asked: Quantity, request: Request, declared: Declared) -> Answer:
    used = symbols_in(request)
    declared.add(used)
    _check(asked, request, declared)
    region = declared.region(request.given.ranges())
    parameters = {x: Parameter(x.name, region) for x in used}
    general = _placed(request, parameters)
    for side in general.given.ranges():
        if linear_form(side) is None and sign(side) <= 0:
            raise InputError("in this range of the symbols, a point lies outside the unit cube")
    for f in (*general.integrands, *general.controls):
        separate(f.expr)  # quadrature, which would come next, needs numbers
    value, details = asked.compute(general)
    request.used_design = general.used_design
    instances = [
        _confirmed(asked, request, value, details, at) for at in _instances(request, region)
    ]
    if used:
        details["range"] = list(_inequalities(region))
        request.remarks.append(
            "A formula holds for real values within the range, wherever its denominators are not 0."
        )
    verdicts = [each["agrees"] for each in instances]
    agrees = False if False in verdicts else True if True in verdicts else None
    details["run"] = {"agrees": agrees}
    details["instances"] = instances
    own = {sp.Symbol(name): x for name, x in declared.symbols.items()}
    answer: Answer = _mapped((value, details), lambda x: _renamed(x, own))
    return answer


def _check(asked: Quantity, request: Request, declared: Declared) -> None:
    if asked.name not in WITH_SYMBOLS:
        names = " and ".join(sorted(map(str, symbols_in(request))))
        raise InputError(
            f"{asked.name} has no formula in {names}; these have one: {', '.join(WITH_SYMBOLS)}"
        )
    for letter in sp.sympify(request.given.n).free_symbols:
        if str(letter) in declared.symbols:
            raise InputError(f"{letter} is the design's size, and cannot be a symbol as well")
    waves = (
        w for f in (*request.integrands, *request.controls) for w in f.expr.atoms(sp.sin, sp.cos)
    )
    for x in (x for wave in waves for x in wave.atoms(sp.Symbol) if x.is_integer):
        raise InputError(
            f"a formula in the rate {x} is singular at the whole numbers that the design aliases; "
            "make the symbol real, and take limits"
        )


def _placed(request: Request, values: Values) -> Request:
    return replace(
        request,
        given=request.given.at(values),
        integrands=[f.at(values) for f in request.integrands],
        controls=[h.at(values) for h in request.controls],
    )


def _instances(request: Request, region: Region) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    sizes = request.given.trial_sizes()
    if not sizes:
        letter = request.given.letter
        sizes = [{letter: sp.Integer(size)} if letter else {} for size in _TRIAL_SIZES]
    for k, size in enumerate(sizes):
        point = region.point(k)
        yield {**size, **{x: sp.Rational(point[x.name]) for x in symbols_in(request)}}


def _confirmed(
    asked: Quantity, request: Request, value: Any, details: Mapping[str, Any], values: Values
) -> dict[str, Any]:
    """Derive the instance again in numbers, and run it."""
    place = ", ".join(sorted(f"{x} = {number}" for x, number in values.items()))
    try:
        instance = replace(_placed(request, values), remarks=[], digits=_DIGITS)
    except InputError as error:
        raise InputError(f"at {place}: {error}; state a range with {symbol_option()}") from None
    if letter := instance.given.letter:
        instance = replace(instance, given=instance.given.with_size(int(values[letter])))
    plain = {sp.Symbol(x.name): number for x, number in values.items()}

    def evaluated(formula: Number) -> Number:
        if formula.exact is None:
            return formula
        return graded(Value.exactly(formula.exact.subs(plain.items())), _DIGITS)

    again, its_details = asked.compute(instance)
    if its_details.get("singular") and not details.get("singular"):
        return {"at": place, "method": "none", "agrees": None}
    needed = {key: details[key] for key in ("variance", "beta", "coefficients") if key in details}
    stated, needed = _mapped((value, needed), evaluated)
    if not all(map(_overlap, _numbers(stated), _numbers(again))):
        raise UndecidedError(
            f"the formula differs from the derivation in numbers at {place}, so it is withheld"
        )
    return {"at": place, **run_at_instance(instance, stated, needed)._asdict()}


def _overlap(first: Number, second: Number) -> bool:
    (a, r), (b, q) = first._value.interval(_DIGITS), second._value.interval(_DIGITS)
    return abs(a - b) <= r + q


def _numbers(value: Any) -> Iterator[Number]:
    if isinstance(value, Number):
        yield value
    else:
        yield from (number for item in value for number in _numbers(item))


def _mapped(item: Any, change: Callable[[Number], Number]) -> Any:
    if isinstance(item, Number):
        return change(item)
    if isinstance(item, Mapping):
        return {key: _mapped(each, change) for key, each in item.items()}
    if isinstance(item, list | tuple):
        return type(item)(_mapped(each, change) for each in item)
    return item


def _renamed(number: Number, own: Values) -> Number:
    return number if number.exact is None else replace(number, exact=number.exact.xreplace(own))


def _inequalities(region: Region) -> Iterator[str]:
    """The range, without the bounds that the others imply."""
    kept = list(region.positive)
    for bound in region.positive:
        others = [each for each in kept if each != bound]
        if Region(region.names, tuple(others)).implies(bound):
            kept = others
    for bound in kept:
        terms = [sp.Rational(c) * (1 if name == CONSTANT else sp.Symbol(name)) for name, c in bound]
        lower = -sp.Add(*(term for term in terms if term.could_extract_minus_sign()))
        yield f"{lower} < {sp.Add(*terms) + lower}"
