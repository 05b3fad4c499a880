"""``reference``: one quantity of one design, with the strongest grade that it can be given."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar

from verify import limits
from verify.designs.design import DesignLike
from verify.errors import InputError, own_errors, shorten
from verify.integrands.integrand import Integrands
from verify.reading.designs import as_design
from verify.reading.integrands import read_integrands
from verify.reading.symbols import read_symbols
from verify.references.formulas import WITH_SYMBOLS, in_symbols, symbols_in
from verify.references.quantities import QUANTITIES, quantity_named
from verify.references.request import Quantity, Request
from verify.results.charts import Chart
from verify.results.document import Result, attached
from verify.results.number import Number, may_be_zero
from verify.sequences import as_list
from verify.wording import integrand_option, option, phrase

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False)
class Reference(Result):
    """A reference value. It prints as a table, and shows as one in a notebook.

    Attributes
    ----------
    quantity : str
        Its name.
    value : Number or tuple
        A tuple for ``weights`` (in point order), ``beta``, ``points`` and a covariance matrix.
    details : mapping
        What else the quantity gives; in JSON these are keys beside ``value``.
    inputs, seed, notes
        The arguments as they were read, the seed if anything was sampled, and remarks.

    Examples
    --------
    >>> reference("variance", "lhs(4, 1)", "x1")
    <Reference: variance of x1 under lhs(4, 1): 1/768 (exact)>
    """

    _command: ClassVar[str] = "reference"
    quantity: str
    value: Any
    details: Mapping[str, Any] = field(default_factory=dict)
    _request: Request = attached()

    def to_json(self) -> dict[str, Any]:
        document = super().to_json()
        details = document.pop("details")
        return {**document, **details}

    def _headline(self) -> str:
        design = shorten(self.details["design"])
        functions = shorten(" and ".join(self.inputs["f"]))
        subject = f"{functions} under {design}" if functions else design
        if isinstance(self.value, Number):
            return f"{self.quantity} of {subject}: {self.value._gist()}"
        return f"{self.quantity} of {subject}: a list of {len(self.value)}"

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure":
        """The picture that ``--plot`` draws: variance against n, the error's law, or the points.

        Parameters
        ----------
        path : str or path, optional
            Also save it there, as .png, .svg or .pdf.

        Returns
        -------
        matplotlib.figure.Figure

        Raises
        ------
        InputError
            If the quantity has no picture.

        Examples
        --------
        >>> len(reference("points", "sobol(4, 3)").plot().axes)
        2
        """
        require_numbers(self._request)
        return self._draw(charter(QUANTITIES[self.quantity])(self._request), path)


def require_numbers(request: Request) -> None:
    if names := sorted(map(str, symbols_in(request))):
        raise InputError(f"a picture needs numbers; give {' and '.join(names)} a value")


def charter(quantity: Quantity) -> Callable[[Request], Chart]:
    if quantity.chart is None:
        drawn = ", ".join(name for name, each in QUANTITIES.items() if each.chart)
        raise InputError(f"{quantity.name} has no plot; these have one: {drawn}")
    return quantity.chart


@own_errors()
def reference(
    quantity: str,
    design: DesignLike,
    f: "Integrands | None" = None,
    *,
    controls: "Integrands | None" = None,
    digits: int = limits.DEFAULT_DIGITS,
    randomize: str | None = None,
    seed: int = limits.DEFAULT_SEED,
    symbols: object = None,
    **options: Any,
) -> Reference:
    """A reference value, with the strongest grade that it can be given.

    Parameters
    ----------
    quantity : str
        ``mean``, ``variance``, ``covariance``, ``weights``, ``beta``, ``anova``, ``gains``,
        ``expansion``, ``moment``, ``cdf``, ``quantile``, ``distribution``, ``coverage``,
        ``t-value``, ``p-alpha``, ``discrepancy`` or ``points``.
    design : Design, text, path, array or data frame
        With a letter as its size, the value is a formula.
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
    **options
        Those of the quantity: ``order``, ``at``, ``beta``, ``replicates``, ``level``,
        ``samples``, ``alpha``, ``weight``, ``kind``.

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
    declared = read_symbols(symbols)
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
    if isinstance(value, Number) and value.grade in ("exact", "certified") and may_be_zero(value):
        request.remarks.append(
            f"The value is within {value.error} of 0, and none of its digits was found; it may "
            "or may not be 0. More digits look further."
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


def _check_arguments(asked: Quantity, request: Request) -> None:
    if not request.integrands and 0 not in asked.integrands:
        raise InputError(f"{asked.name} needs an integrand, as in {integrand_option()}")
    if len(request.integrands) not in asked.integrands:
        most = ("no integrand", "one integrand", "two integrands at most")[asked.integrands[-1]]
        remedy = phrase(command="remove a -f", python="give fewer as f")
        raise InputError(f"{asked.name} takes {most}; {remedy}")
    if request.controls and not asked.controls:
        name = phrase(command="--control", python="controls=")
        raise InputError(f"{asked.name} takes no {name}; remove it")
    for name in request.options.keys() - {each.name for each in asked.options}:
        raise InputError(f"{asked.name} takes no {option(name)}; remove it")


def _echo(value: object) -> object:
    if (entries := as_list(value)) is not None:
        return [_echo(entry) for entry in entries]
    return value if isinstance(value, int | str) else str(value)
