"""``reference``: one quantity of one design, with the strongest grade that it can be given."""

import re
from collections.abc import Mapping
from os import PathLike
from typing import Any

import sympy as sp

from proofs.arithmetic.short_forms import short_form
from proofs.progress import part
from verify import limits
from verify.designs.design import Design, DesignLike
from verify.designs.strata import iid
from verify.errors import InputError, RqmcError, closest, own_errors
from verify.integrands.formula_reader import Symbols
from verify.integrands.integrand import Integrands
from verify.reading.designs import FileOptions, as_design
from verify.reading.integrands import dimension_needed, read_integrands
from verify.reading.symbols import read_symbols
from verify.references.formulas import WITH_SYMBOLS, in_symbols, symbols_in
from verify.references.options import OPTIONS
from verify.references.quantities import quantity_named
from verify.references.request import Quantity, Request
from verify.references.result import Reference
from verify.references.series import BOUNDS, fitted_slope, read_over
from verify.results.number import Number, exact, may_be_zero
from verify.sequences import as_list
from verify.wording import integrand_option, option, phrase

_LONG_FORMULA = 200
_KEYWORDS = ("controls", "symbols", "digits", "randomize", "seed", "over")
_OF_A_SIZE = ("n", "s", "design", "value", "monte_carlo", "error")
_OF_ALL_SIZES = ("kind", "squared", "expected", "before_randomization", "space", "alpha", "basis")


@own_errors()
def reference(
    quantity: str,
    design: "DesignLike | None" = None,
    f: "Integrands | None" = None,
    *,
    controls: "Integrands | None" = None,
    digits: int = limits.DEFAULT_DIGITS,
    randomize: str | None = None,
    seed: int = limits.DEFAULT_SEED,
    symbols: object = None,
    over: object = None,
    **options: Any,
) -> Reference:
    """A reference value, with the strongest grade that it can be given.

    Parameters
    ----------
    quantity : str
        ``mean``, ``variance``, ``covariance``, ``weights``, ``beta``, ``anova``, ``gains``,
        ``expansion``, ``moment``, ``cdf``, ``quantile``, ``distribution``, ``coverage``,
        ``t-value``, ``spectral``, ``p-alpha``, ``worst-case-error``, ``discrepancy`` or ``points``.
    design : Design, text, path, array or data frame
        With a letter as its size, the value is a formula. ``anova`` needs no design.
    f, controls : text or SymPy expressions in x1, x2, ...
        One, or a list.
    digits : int
        Significant digits of each decimal.
    randomize : str, optional
        The randomization for a fixed point set.
    seed : int
        For a value that has to be sampled.
    symbols : text, SymPy symbol or inequality, or a list of them
        The letters that text may hold, and their range, as in "a" or "0 < t < 1/2". A symbol in a
        SymPy expression needs no declaration, and the formulas are in that very symbol.
    over : text or mapping
        The values of a letter in the design, as in "m=4..12" or {"n": [89, 144, 233]}. The result
        then has a ``series`` and its ``slope``.
    **options
        Those of the quantity: ``order``, ``at``, ``beta``, ``replicates``, ``level``,
        ``samples``, ``alpha``, ``weight``, ``order_weight``, ``kind``, ``expected``, ``space``.
        Without a design, ``s`` is the dimension.

    Returns
    -------
    Reference

    Raises
    ------
    InputError
        If an argument is bad, or the job is past a limit.
    UndecidedError
        If the value exists, and could not be settled.

    Examples
    --------
    >>> reference("variance", "shift(lattice(n, [1]))", "x1").value.exact
    1/(12*n**2)
    """
    asked = quantity_named(quantity)
    if over is not None:
        arguments = {"controls": controls, "digits": digits, "randomize": randomize, "seed": seed}
        return study(asked, design, f, over, {}, {**arguments, "symbols": symbols, **options})
    declared = read_symbols(symbols)
    if not asked.needs_design and f is None and isinstance(design, str | sp.Expr):
        design, f = None, design
    if design is None:
        design = design_for(asked, f, options.pop("s", None), declared.symbols)
    given = as_design(design, symbols=declared.symbols)
    request = Request(
        asked.name,
        given,
        read_integrands(f, given.s, declared.symbols),
        read_integrands(controls, given.s, declared.symbols),
        limits.whole_number("digits", digits, 1, limits.DIGITS),
        limits.checked_seed(seed),
        {name: value for name, value in options.items() if value is not None},
        randomize,
    )
    _check_arguments(asked, request)
    if declared.symbols.keys() & set(re.findall(r"\w+", str(request.options.get("beta", "")))):
        raise InputError(
            f"{option('beta')} takes numbers; for a symbol c, write f - c*h as the integrand"
        )
    if symbols_in(request) or (given.stand_ins and asked.name in WITH_SYMBOLS):
        value, details = in_symbols(asked, request, declared)
    else:
        value, details = asked.answer(request)
    details = {**details, **_shortened(value)}
    if "lower_bound" in details:
        request.remarks.append("The exact value would take too long, so these are bounds on it.")
    elif isinstance(value, Number) and value.grade in ("exact", "certified") and may_be_zero(value):
        request.remarks.append(
            f"The value is within {value.error} of 0, and none of its digits was found; it may "
            "or may not be 0. More digits look further."
        )
    if isinstance(value, Number) and value.decimal is None and _may_cancel(value.exact):
        request.remarks.append(
            "The terms of this formula can cancel to many digits. Substitute exact numbers into "
            "it, and evaluate it with SymPy's N, and not in doubles."
        )
    if isinstance(value, Number) and value.grade == "estimated":
        request.remarks.append(
            "No exact or certified value is within reach here. This one is computed in floats, "
            "and its error is judged from how it changes as the method is refined."
        )
    # With what SymPy's symbols assume, so that a saved answer can be computed again from text.
    declarations = [*sorted(declared.symbols), *details.get("range", ())]
    return Reference(
        quantity=asked.name,
        value=value,
        details={"design": str(request.used_design or given), **details},
        inputs={
            "design": str(given),
            "f": [g.text for g in request.integrands],
            "controls": [h.text for h in request.controls],
            "digits": request.digits,
            "randomize": randomize,
            "options": {name: _echo(each) for name, each in request.options.items()},
            **({"symbols": declarations} if declarations else {}),
        },
        seed=request.seed if request.used_seed else None,
        notes=tuple(dict.fromkeys(request.notes())),
        _request=request,
    )


def _shortened(value: object) -> dict[str, Number]:
    """The value keeps its own form, since a saved one is rechecked by its text."""
    if not isinstance(value, Number) or value.exact is None or value.decimal is not None:
        return {}
    if len(str(value)) <= _LONG_FORMULA:
        return {}
    found = short_form(value.exact)
    return {} if found == value.exact else {"short_form": exact(found)}


def _may_cancel(formula: sp.Expr | None) -> bool:
    """Terms such as exp(a/n) - 1 lose all their digits for a large n or a small a."""
    waves = formula.atoms(sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh) if formula is not None else ()
    return any(wave.free_symbols for wave in waves)


def design_for(asked: Quantity, f: "Integrands | None", s: object, symbols: Symbols) -> Design:
    """One uniform point, for a quantity of the integrand alone."""
    if asked.needs_design:
        raise InputError(f"{asked.name} needs a design, such as lhs(8, 2)")
    if s is None and (s := dimension_needed(f, symbols)) is None:
        raise InputError(f"the integrand fits any dimension, so give one, as in {option('s', 4)}")
    return iid(1, limits.whole_number("the dimension s", s, 1, limits.DIMENSION))


@own_errors()
def study(
    asked: Quantity,
    design: object,
    f: "Integrands | None",
    over: object,
    file_options: FileOptions,
    arguments: Mapping[str, Any],
) -> Reference:
    """The quantity at each size. A size that fails is kept with its error."""
    sizes = read_over(over)
    if arguments.get("symbols"):
        raise InputError(f"a series needs numbers; remove {option('over')}, or the symbols")
    if not isinstance(design, str | PathLike | Design):
        raise InputError("a series needs a design with a letter in it, such as sobol(m, 4)")
    text = str(design)
    rows: list[dict[str, Any]] = []
    results = []
    failures = []
    for index, value in enumerate(sizes.values):
        row = {sizes.letter: value, "at": value, **dict.fromkeys(_OF_A_SIZE)}
        rows.append(row)
        try:
            sized = sizes.design_at(text, value, file_options)
            row.update(n=sized.require_size("a series"), s=sized.s, design=str(sized))
            with part(index, len(sizes.values)):
                results.append(reference(asked.name, sized, f, **arguments))
        except RqmcError as error:
            failures.append(error)
            row["error"] = str(error)
            continue
        found = results[-1]
        row.update(value=_one_number(found), monte_carlo=_monte_carlo(found, f, arguments))
        row.update((key, found.details[key]) for key in BOUNDS if key in found.details)
    if not results:
        raise failures[0]
    last = results[-1]
    slope = fitted_slope(rows)
    notes = list(last.notes)
    if slope is None:
        notes.append(
            "No rate is fitted, since that needs three sizes with known values other than 0."
        )
    shared = {key: last.details[key] for key in _OF_ALL_SIZES if key in last.details}
    options = {**last.inputs["options"], "over": str(sizes)}
    return Reference(
        quantity=asked.name,
        value=[row["value"] for row in rows if row["value"] is not None],
        details={"design": text, **shared, "over": sizes.letter, "series": rows, "slope": slope},
        inputs={**last.inputs, "design": text, "options": options},
        seed=next((each.seed for each in results if each.seed is not None), None),
        notes=tuple(notes),
        _request=last._request,
    )


def _one_number(result: Reference) -> Number:
    value = result.value
    number = value[0] if isinstance(value, tuple) and len(value) == 1 else value
    if not isinstance(number, Number) or number.decimal is None:
        raise InputError(
            f"a series needs one number at each size, and {result.quantity} gives none"
        )
    return number


def _monte_carlo(
    result: Reference, f: "Integrands | None", arguments: Mapping[str, Any]
) -> Number | None:
    """The same quantity of as many independent points, where it has one that is derived."""
    name = result.quantity
    arguments = {**arguments, "randomize": None}
    if name == "discrepancy" and result.details["squared"]:
        arguments["expected"] = True
    elif name == "p-alpha":
        if result.details["basis"] == "Walsh":
            return None
        name = "worst-case-error"
    elif name not in ("variance", "covariance", "worst-case-error"):
        return None
    given = result._request.given
    try:
        return _one_number(reference(name, iid(given.count, given.s), f, **arguments))
    except RqmcError:
        return None


def _check_arguments(asked: Quantity, request: Request) -> None:
    if not request.integrands and 0 not in asked.integrands:
        raise InputError(f"{asked.name} needs an integrand, as in {integrand_option()}")
    if len(request.integrands) not in asked.integrands:
        most = ("no integrand", "one integrand", "two integrands at most")[asked.integrands[-1]]
        remedy = phrase(command="remove a -f", python="give fewer as f")
        if asked.integrands[-1]:
            remedy += phrase(command=", or list the integrands in a batch (--from)", python="")
        raise InputError(f"{asked.name} takes {most}; {remedy}")
    if request.controls and not asked.controls:
        name = phrase(command="--control", python="controls=")
        raise InputError(f"{asked.name} takes no {name}; remove it")
    for name in request.options.keys() - {each.name for each in asked.options}:
        near = closest(name, [*(each.name for each in asked.options), *_KEYWORDS])
        remedy = f"did you mean {option(near)}?" if near and name not in OPTIONS else "remove it"
        raise InputError(f"{asked.name} takes no {option(name)}; {remedy}")


def _echo(value: object) -> object:
    if (entries := as_list(value)) is not None:
        return [_echo(entry) for entry in entries]
    return value if isinstance(value, int | str) else str(value)
