"""The table of quantities, and ``reference``."""

from collections.abc import Sequence
from typing import Any

from verify import limits
from verify.designs.description import Design
from verify.designs.resolution import as_design
from verify.errors import InputError, own_errors
from verify.language.integrand import IntegrandLike, read_integrands
from verify.language.syntax import unknown
from verify.references import controls as coefficients
from verify.references import error_laws, expansion, merit, moments
from verify.references.request import Quantity, Reference, Request
from verify.results.number import Number, may_be_zero

_NONE = range(1)

QUANTITIES = {
    "mean": Quantity(moments.mean),
    "variance": Quantity(moments.variance, controls=True, options=("beta",)),
    "covariance": Quantity(moments.covariance, range(1, 3), controls=True),
    "weights": Quantity(moments.weights, controls=True),
    "beta": Quantity(coefficients.beta, controls=True),
    "anova": Quantity(moments.anova),
    "gains": Quantity(merit.gains, _NONE),
    "expansion": Quantity(expansion.expansion, range(2), options=("order",)),
    "moment": Quantity(error_laws.moment, options=("order", "samples")),
    "cdf": Quantity(error_laws.cdf, options=("at", "samples")),
    "quantile": Quantity(error_laws.quantile, options=("at", "samples")),
    "distribution": Quantity(error_laws.distribution, options=("samples",)),
    "coverage": Quantity(error_laws.coverage, options=("replicates", "level", "samples")),
    "t-value": Quantity(merit.t_value, _NONE, options=("order",)),
    "p-alpha": Quantity(merit.p_alpha, _NONE, options=("alpha", "weight")),
    "discrepancy": Quantity(merit.discrepancy, _NONE, options=("kind",)),
    "points": Quantity(merit.points, _NONE),
}


def quantity_named(given: object) -> str:
    name = str(given).strip().lower().replace("_", "-")
    if name not in QUANTITIES:
        raise unknown("quantity", str(given), QUANTITIES)
    return name


@own_errors()
def reference(
    quantity: str,
    design: Design | str,
    f: "IntegrandLike | Sequence[IntegrandLike] | None" = None,
    *,
    controls: "IntegrandLike | Sequence[IntegrandLike] | None" = None,
    digits: int = limits.DEFAULT_DIGITS,
    randomize: str | None = None,
    seed: int = limits.DEFAULT_SEED,
    **options: Any,
) -> Reference:
    """A reference value, with the strongest grade that it can be given.

    Parameters
    ----------
    quantity : str
        ``mean``, ``variance``, ``covariance``, ``weights``, ``beta``, ``anova``, ``gains``,
        ``expansion``, ``moment``, ``cdf``, ``quantile``, ``distribution``, ``coverage``,
        ``t-value``, ``p-alpha``, ``discrepancy`` or ``points``.
    design : Design or str
    f, controls : text or SymPy expressions in x1, x2, ...
    digits : int
        Significant digits of each decimal.
    randomize : str, optional
        The randomization for a fixed point set.
    **options
        Those of the command: ``order``, ``at``, ``beta``, ``replicates``, ``level``,
        ``samples``, ``alpha``, ``weight``, ``kind``.

    Examples
    --------
    >>> reference("variance", "shift(lattice(n, [1]))", "x1").value.exact
    1/(12*n**2)
    """
    name, given = quantity_named(quantity), as_design(design)
    entry, integrands, others = (
        QUANTITIES[name],
        read_integrands(f, given.s),
        read_integrands(controls, given.s),
    )
    options = {key: value for key, value in options.items() if value is not None}
    if len(integrands) not in entry.integrands:
        most = entry.integrands[-1]
        raise InputError(
            f"{name} needs an integrand, as in -f x1"
            if not integrands
            else (
                f"{name} takes "
                f"{['no integrand', 'one integrand', 'two integrands at most'][most]}; remove a -f"
            )
        )
    for option in [*options, *["control"] * (bool(others) and not entry.controls)]:
        if option not in entry.options:
            raise InputError(f"{name} takes no --{option}; remove it")
    request = Request(
        name,
        given,
        integrands,
        others,
        limits.whole_number("digits", digits, 1, limits.DIGITS),
        limits.checked_seed(seed),
        options,
        randomize,
    )
    value, details = entry.compute(request)
    if isinstance(value, Number) and value.grade in ("exact", "certified") and may_be_zero(value):
        request.remarks.append(
            f"The value is within {value.error} of 0, and none of its digits was found; it may "
            "or may not be 0. More --digits look further."
        )
    inputs = {
        "design": str(given),
        "f": [g.text for g in integrands],
        "controls": [h.text for h in others],
        "digits": request.digits,
        "randomize": randomize,
        "options": {key: _echo(option) for key, option in options.items()},
    }
    return Reference(
        quantity=name,
        value=value,
        details={"design": str(request.used_design or given), **details},
        inputs=inputs,
        seed=request.seed if request.used_seed else None,
        notes=tuple(dict.fromkeys(request.notes())),
    )


def _echo(option: object) -> object:
    if isinstance(option, list | tuple):
        return [_echo(item) for item in option]
    return option if isinstance(option, int | str) else str(option)
