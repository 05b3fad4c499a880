"""Terms as people write them."""

import sympy as sp
from sympy.printing.str import StrPrinter

from proofs.arithmetic.balls import arguments
from proofs.logic.terms import OMEGA, Covariance, Kind, Total, Variable

_BINDERS = {Kind.INDICES: "sum", Kind.INTERVAL: "int", Kind.MEASURE: "int"}


def printable(expr: sp.Expr) -> sp.Expr:
    """The same with plain symbols and undefined functions, which any printer and pickle
    can take.
    """
    if isinstance(expr, Variable):
        return sp.Symbol(expr.name)
    if expr.is_Atom:
        return expr
    args = [printable(arg) for arg in arguments(expr) if arg != OMEGA]
    if isinstance(expr, Covariance):
        return sp.Function("Var")(args[0]) if args[0] == args[1] else sp.Function("Cov")(*args)
    if isinstance(expr, Total):
        name = "E" if expr.variable == OMEGA else _BINDERS[expr.variable.space.kind]
        return sp.Function(name)(*args)
    if isinstance(expr, sp.Add | sp.Mul | sp.Pow):
        return expr.func(*args)
    name = {sp.KroneckerDelta: "delta", sp.Abs: "abs"}.get(expr.func, expr.func.__name__)
    if getattr(expr, "order_step", 0) > 0:
        order = args.pop(0)
        name += "'" * int(order) if order.is_Integer and order < 4 else f"^({text_of(order)})"
    return sp.Function(name)(*args) if args else sp.Symbol(name)


class _Printer(StrPrinter):
    def _print_Function(self, expr: sp.Function) -> str:
        name = expr.func.__name__
        args = [self._print(arg) for arg in expr.args]
        if name in ("sum", "int") and len(args) == 2:
            return f"{name}_{args[1]}[{args[0]}]"
        if name in ("E", "Var", "Cov"):
            return f"{name}[{', '.join(args)}]"
        return f"|{args[0]}|" if name == "abs" else f"{name}({', '.join(args)})"


def text_of(expr: sp.Expr) -> str:
    return str(_Printer().doprint(expr)).replace("**", "^")  # type: ignore[no-untyped-call]
