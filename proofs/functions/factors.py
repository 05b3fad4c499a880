"""A one-variable factor as a piecewise wave in a field, and its values at single points."""

from functools import lru_cache, reduce
from typing import NamedTuple

import sympy as sp
from flint import acb, arb

from proofs.arithmetic.balls import Exact, arguments, enclose, mentions, to_sympy
from proofs.arithmetic.fields import Balls, Field, Rationals, Scalar, as_acb
from proofs.errors import OutOfField, Refusal, TooLarge
from proofs.functions.approximation import approximate
from proofs.functions.branches import HIGHEST_DEGREE, X, branches
from proofs.functions.kinks import KINKED, substituted
from proofs.functions.piecewise import Piece, Piecewise
from proofs.functions.primitives import Primitive
from proofs.functions.waves import ZERO, Wave

ONE = sp.S.One
_MOST_RATES = 256


class Model(NamedTuple):
    """``function`` is within ``error`` of the factor in L2; None means equal."""

    function: Piecewise
    error: arb | None


class _NotAWave(Exception):
    pass


def model(field: Field, factor: sp.Expr) -> Model:
    return field.remember(("model", factor), lambda: _model(field, factor))


def models(field: Field, f: sp.Expr, g: sp.Expr) -> tuple[Model, Model]:
    """Models that may be multiplied.

    On a tiny piece, the antiderivative of a Taylor polynomial times an exponential cancels beyond
    any precision. So beside an approximated factor, exponentials are approximated too.
    """
    first, second = model(field, f), model(field, g)
    if (first.error is None) == (second.error is None):
        return first, second
    plain = f if first.error is None else g
    close = field.remember(("polynomial model", plain), lambda: _model(field, plain, waves=False))
    return (close, second) if first.error is None else (first, close)


def _model(field: Field, factor: sp.Expr, *, waves: bool = True, power: int = 2) -> Model:
    """With the power 1, the error is one in L1."""
    pieces, errors = [], []
    for branch in branches(factor):
        if mentions(branch.expr, sp.zoo, sp.nan, sp.oo, -sp.oo):
            raise Refusal(f"the factor {factor} is undefined on ({branch.left}, {branch.right})")
        try:
            wave = to_wave(field, branch.expr).affine(branch.left)
            field.scalar(branch.right)
            if not waves and set(wave.parts) - {ZERO}:
                raise _NotAWave
            pieces.append(Piece(branch.left, branch.right, wave))
        except _NotAWave:
            if not isinstance(field, Balls):
                raise OutOfField from None
            if waves:
                return _model(field, factor, waves=False, power=power)
            close, error = approximate(field, branch, power)
            pieces += close
            errors.append(error)
    distance = sum(errors, arb(0)).abs_upper().root(power) if errors else None
    return Model(Piecewise(field, pieces), distance)


def to_wave(field: Field, expr: sp.Expr) -> Wave:
    if not mentions(expr, X):
        return Wave.constant(field, field.scalar(expr))
    if expr == X:
        return Wave.monomial(field, 1)
    if isinstance(expr, sp.Add):
        return reduce(Wave.__add__, (to_wave(field, arg) for arg in expr.args))
    if isinstance(expr, sp.Mul):
        return reduce(_product, (to_wave(field, arg) for arg in expr.args))
    if isinstance(expr, sp.Pow) and expr.exp.is_Integer and expr.exp > 0:
        base = to_wave(field, expr.base)
        power = Wave.monomial(field, 0)
        for bit in bin(int(expr.exp))[2:]:
            power = _product(power, power)
            power = _product(power, base) if bit == "1" else power
        return power
    if isinstance(expr, sp.Pow) and expr.base.is_positive and not mentions(expr.base, X):
        return _exponential(field, expr.exp * sp.log(expr.base))
    if isinstance(expr, sp.exp):
        return _exponential(field, arguments(expr)[0])
    if isinstance(expr, sp.sin | sp.cos):
        wave, mirror = (_exponential(field, way * sp.I * arguments(expr)[0]) for way in (1, -1))
        if isinstance(expr, sp.cos):
            return (wave + mirror).times(field.scalar(sp.S.Half))
        return (wave - mirror).times(field.scalar(-sp.I / 2))
    raise _NotAWave


def _product(a: Wave, b: Wave) -> Wave:
    if a.degree() + b.degree() > HIGHEST_DEGREE or len(a.parts) + len(b.parts) > _MOST_RATES:
        raise TooLarge(
            f"a factor is past the limits of degree {HIGHEST_DEGREE} and {_MOST_RATES} "
            "frequencies; lower its powers, or sample it with `estimate`"
        )
    return a * b


def _exponential(field: Field, exponent: sp.Expr) -> Wave:
    if not exponent.is_polynomial(X):
        raise _NotAWave
    rate: sp.Expr = sp.expand(exponent.diff(X))
    if mentions(rate, X):
        raise _NotAWave
    if isinstance(field, Rationals):
        raise OutOfField
    start = field.scalar(sp.exp(exponent.xreplace({X: sp.S.Zero})))
    return Wave.monomial(field, 0, rate).times(start)


@lru_cache(maxsize=4096)
def is_rational(factor: sp.Expr) -> bool:
    """Whether the factor is piecewise polynomial with rational breaks and coefficients."""
    try:
        _model(Rationals(), factor)
    except OutOfField:
        return False
    return True


def primitive(field: Field, factor: sp.Expr) -> Primitive | None:
    if not isinstance(field, Balls):
        return None
    return field.remember(("primitive", factor), lambda: Primitive.of(factor))


def factor_integral(field: Field, factor: sp.Expr) -> Scalar:
    """The factor need only be integrable."""
    if known := primitive(field, factor):
        return known.total
    if not isinstance(field, Balls) or field.knows(("model", factor)):
        function, error = model(field, factor)
    else:
        function, error = _model(field, factor, power=1)
    if error is None:
        return function.integral()
    radius = arb(0, error.abs_upper())
    return function.integral() + acb(radius, radius)


def is_wave(field: Field, factor: sp.Expr) -> bool:
    """Whether its model is the factor itself."""
    return model(field, factor).error is None


def norm(field: Field, factor: sp.Expr) -> arb:
    """An upper bound on the L2 norms of the factor and of its model."""

    def bound() -> arb:
        plain = model(field, factor)
        conjugate = model(field, factor.xreplace({sp.I: -sp.I}))
        square = as_acb((plain.function * conjugate.function).integral())
        return square.abs_upper().sqrt() + 3 * ((plain.error or 0) + (conjugate.error or 0))

    return field.remember(("norm", factor), bound)


def slack(field: Field, f: sp.Expr, g: sp.Expr) -> acb | None:
    """A ball around 0 that holds what E[f(u) g(v)] loses to the models, for uniform u and v."""
    f_model, g_model = models(field, f, g)
    if f_model.error is None and g_model.error is None:
        return None
    # Cauchy-Schwarz, once for each factor.
    a = f_model.error or 0
    b = g_model.error or 0
    bound = a * norm(field, g) + b * norm(field, f) + a * b
    radius = arb(0, bound.abs_upper())
    return acb(radius, radius)


def value_at(field: Field, factor: sp.Expr, x: Exact) -> Scalar:
    """The factor at one point, with a jump's own convention."""
    if isinstance(field, Balls) and not mentions(factor, *KINKED):
        ball = enclose(factor, enclose(x))
        if ball.is_finite() and (mentions(factor, sp.I) or ball.imag.contains(0)):
            return ball
    value = substituted(factor, X, to_sympy(x))
    if mentions(value, sp.zoo, sp.nan, sp.oo, -sp.oo) or (
        mentions(value, sp.I) and not mentions(factor, sp.I)
    ):
        raise Refusal(f"the factor {factor} is undefined at the design's point x = {x}")
    field.spend(20)
    return field.scalar(value)
