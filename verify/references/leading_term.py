"""The leading term of a formula in m, as a constant times powers of n and of log n."""

from typing import Any

import sympy as sp

from verify.designs.design import Design
from verify.designs.nets_of_any_size import SIZE
from verify.results.number import Number, exact


def leading_term(design: Design, value: Number) -> dict[str, Any]:
    """The details to add; none unless the design is a net in m, and the value is not 0."""
    if not design.stand_ins or value.exact is None or value.exact == 0:
        return {}
    size = design.stand_ins[SIZE]
    plain = {x: sp.Symbol(str(x)) for x in size.free_symbols}
    base, m = size.xreplace(plain).as_base_exp()
    if not m.is_Symbol:
        return {}
    n = sp.Dummy(positive=True)
    # A mirror doubles the points, and n is the whole design's number of them.
    share = size / design.n

    def in_n(number: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        times = 1 if number == base else sp.log(number, base)
        return (share * n) ** (times * exponent.diff(m)) * number ** exponent.subs(m, 0)

    powers = [power for power in value.exact.atoms(sp.Pow) if m in power.exp.free_symbols]
    ratio = sp.together(value.exact.xreplace({power: in_n(*power.args) for power in powers}))
    # In the lexicographic order a power of n outweighs any power of m.
    (top, a), (bottom, c) = (sp.Poly(part, n, m).terms()[0] for part in ratio.as_numer_denom())
    power, log_power = top[0] - bottom[0], top[1] - bottom[1]
    constant = sp.factor(a / c) / sp.log(base) ** log_power
    count = sp.Symbol("n" if sp.Symbol("n") not in value.exact.free_symbols else "points")
    term = constant * count**power * sp.log(count) ** log_power
    parts = {"term": exact(term), "constant": exact(constant)}
    return {"leading_term": {**parts, "power": power, "log_power": log_power}}
