"""The lines of a proof as MathML."""

from html import escape

import sympy as sp

_RELATIONS = {"<=": "\u2264", "!=": "\u2260"}
_GREEK = dict(
    zip(
        [
            "alpha",
            "beta",
            "delta",
            "Delta",
            "eps",
            "lam",
            "mu",
            "phi",
            "pi",
            "rho",
            "sigma",
            "theta",
        ],
        "\u03b1\u03b2\u03b4\u0394\u03b5\u03bb\u03bc\u03c6\u03c0\u03c1\u03c3\u03b8",
    )
)
_BINDERS = {"sum": "\u2211", "int": "\u222b"}


def _row(*parts: str) -> str:
    return f"<mrow>{''.join(parts)}</mrow>"


def _operator(sign: str) -> str:
    return f"<mo>{escape(sign)}</mo>"


def _fenced(inside: str, pair: str = "()") -> str:
    return _row(_operator(pair[0]), inside, _operator(pair[1]))


def _name(name: str) -> str:
    base, raised, order = name.partition("^")
    if raised:
        return f"<msup>{_name(base)}<mtext>{escape(order)}</mtext></msup>"
    base, lowered, index = name.partition("_")
    if lowered and base:
        return f"<msub>{_name(base)}<mtext>{escape(index)}</mtext></msub>"
    return f"<mi>{escape(_GREEK.get(name, name))}</mi>"


def _factor(expr: sp.Expr) -> str:
    return _fenced(_term(expr)) if expr.is_Add else _term(expr)


def _product(expr: sp.Expr) -> str:
    if expr.could_extract_minus_sign():
        return _row(_operator("\u2212"), _factor(-expr))
    top, bottom = sp.fraction(expr, exact=True)
    if bottom != 1:
        return f"<mfrac>{_term(top)}{_term(bottom)}</mfrac>"
    return _row(*(_factor(each) + '<mspace width="0.15em"/>' for each in expr.as_ordered_factors()))


def _call(expr: sp.Expr) -> str:
    name = expr.func.__name__
    args = [_term(arg) for arg in expr.args]  # type: ignore[arg-type]
    if name in _BINDERS and len(args) == 2:
        return _row(f"<msub>{_operator(_BINDERS[name])}{args[1]}</msub>", _fenced(args[0], "[]"))
    listed = _row(_operator(",").join(args))
    if name == "abs":
        return _fenced(listed, "||")
    return _row(_name(name), _fenced(listed, "[]" if name in ("E", "Var", "Cov") else "()"))


def _term(expr: sp.Expr) -> str:
    if isinstance(expr, sp.Add):
        first, *others = expr.as_ordered_terms()
        signed = (
            _operator("\u2212") + _factor(-x)
            if x.could_extract_minus_sign()
            else _operator("+") + _term(x)
            for x in others
        )
        return _row(_term(first), *signed)
    if isinstance(expr, sp.Integer):
        return f"<mn>{expr}</mn>"
    if isinstance(expr, sp.Rational):
        return f"<mfrac><mn>{expr.p}</mn><mn>{expr.q}</mn></mfrac>"
    if isinstance(expr, sp.Pow):
        base = _term(expr.base)
        plain = expr.base.is_Symbol or expr.base.is_Function
        if expr.exp.is_negative:
            return f"<mfrac><mn>1</mn>{_term(1 / expr)}</mfrac>"
        return f"<msup>{base if plain else _fenced(base)}{_term(expr.exp)}</msup>"
    if isinstance(expr, sp.Mul):
        return _product(expr)
    return _call(expr) if expr.args else _name("i" if expr is sp.I else str(expr))


def typeset(sides: tuple[sp.Expr, str, sp.Expr]) -> str:
    left, relation, right = sides
    line = _row(_term(left), _operator(_RELATIONS.get(relation, relation)), _term(right))
    return f'<span class="formula equation"><math>{line}</math></span>'
