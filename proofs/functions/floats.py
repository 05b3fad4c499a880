"""An expression as a function of NumPy arrays."""

from collections.abc import Callable
from functools import lru_cache, reduce

import numpy as np
import sympy as sp

from proofs.arithmetic.columns import Array

# SymPy's own code for these needs arguments of one shape.
_KINKS: dict[type, tuple[str, Callable[..., Array]]] = {
    sp.Heaviside: ("step", np.heaviside),
    sp.Max: ("largest", lambda *args: reduce(np.maximum, args)),
    sp.Min: ("least", lambda *args: reduce(np.minimum, args)),
}


@lru_cache(maxsize=1024)
def in_floats(expr: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> Callable[..., Array]:
    return sp.lambdify(symbols, _renamed(expr), [dict(_KINKS.values()), "scipy", "numpy"])


def _renamed(expr: sp.Basic) -> sp.Basic:
    if not expr.has(*_KINKS):
        return expr
    function = sp.Function(_KINKS[type(expr)][0]) if type(expr) in _KINKS else expr.func
    return function(*map(_renamed, expr.args))
