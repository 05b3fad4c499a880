"""Named integrands with known integrals. Those with s in them fit any dimension."""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from proofs.functions.models import cut_normal_mean, normal_cdf

R = sp.Rational


class Entry(NamedTuple):
    formula: str
    integral: Callable[[int], sp.Expr]
    source: str


def _product(factor: Callable[[sp.Integer], sp.Expr]) -> Callable[[int], sp.Expr]:
    return lambda s: sp.Mul(*(factor(sp.Integer(j)) for j in range(1, s + 1)))


def _corner_peak(s: int) -> sp.Expr:
    corners = sp.Add(*((-1) ** k * sp.binomial(s, k) / (1 + R(k, s)) for k in range(s + 1)))
    return corners * s**s / sp.factorial(s)


def _keister(s: int) -> sp.Expr:
    """pi^(s/2) M(s/2, 1/2, -1/4) for Kummer's function M, by its recurrence in the first place."""
    z = R(-1, 4)
    dawson = sp.sqrt(sp.pi) * sp.exp(z) * sp.erfi(R(1, 2)) / 2
    # M at s/2 - 1 and at s/2, from s = 1 or 2 upwards; at s = 1 the first has the weight 0.
    earlier, later = (R(0), sp.exp(z)) if s % 2 else (R(1), 1 - dawson)
    for twice in range(2 - s % 2, s, 2):
        a = R(twice, 2)
        following = ((R(1, 2) - a) * earlier + (2 * a - R(1, 2) + z) * later) / a
        earlier, later = later, sp.expand(following)
    return sp.pi ** R(s, 2) * later


def _constant(value: sp.Expr | int) -> Callable[[int], sp.Expr]:
    return lambda s: sp.sympify(value)


_GENZ = "Genz (1984)"
_RIDGE = "sum(normal_quantile(x[j]), j, 1, s)/sqrt(s)"
_RIDGE_SOURCE = "L'Ecuyer, Nakayama, Owen and Tuffin (2023)"

LIBRARY = {
    "genz_oscillatory": Entry(
        "cos(pi/3 + sum(x[j]/j, j, 1, s))",
        lambda s: (
            sp.cos(sp.pi / 3 + sp.harmonic(s) / 2)
            * _product(lambda j: 2 * j * sp.sin(1 / (2 * j)))(s)
        ),
        _GENZ,
    ),
    "genz_product_peak": Entry(
        "prod(1/(1/4 + (x[j] - 1/3)^2), j, 1, s)",
        _product(lambda j: 2 * (sp.atan(R(4, 3)) + sp.atan(R(2, 3)))),
        _GENZ,
    ),
    "genz_corner_peak": Entry("(1 + sum(x[j], j, 1, s)/s)^(-s - 1)", _corner_peak, _GENZ),
    "genz_gaussian": Entry(
        "exp(-sum(4*(x[j] - 1/3)^2, j, 1, s))",
        _product(lambda j: sp.sqrt(sp.pi) * (sp.erf(R(4, 3)) + sp.erf(R(2, 3))) / 4),
        _GENZ,
    ),
    "genz_continuous": Entry(
        "exp(-sum(abs(x[j] - 1/3)/j, j, 1, s))",
        _product(lambda j: j * (2 - sp.exp(-1 / (3 * j)) - sp.exp(-2 / (3 * j)))),
        _GENZ,
    ),
    "genz_discontinuous": Entry(
        "prod(x[j] < 2/3, j, 1, min(s, 2))*exp(sum(x[j]/j, j, 1, s))",
        _product(lambda j: j * (sp.exp((R(2, 3) if j <= 2 else 1) / j) - 1)),
        _GENZ,
    ),
    "sobol_g": Entry(
        "prod((abs(4*x[j] - 2) + j)/(1 + j), j, 1, s)", _constant(1), "Saltelli and Sobol' (1995)"
    ),
    "morokoff_caflisch": Entry(
        "prod((1 + 1/s)*x[j]^(1/s), j, 1, s)", _constant(1), "Morokoff and Caflisch (1995)"
    ),
    "mc2": Entry(
        "prod((s - x[j])/(s - 1/2), j, 1, s)", _constant(1), "Morokoff and Caflisch (1995)"
    ),
    "sum_ueu": Entry(
        "sum(x[j]*exp(x[j]), j, 1, s)", sp.Integer, "L'Ecuyer, Nakayama, Owen and Tuffin (2023)"
    ),
    "smooth_gauss": Entry(
        f"normal_cdf(1 + {_RIDGE})", _constant(normal_cdf(1 / sp.sqrt(2))), _RIDGE_SOURCE
    ),
    "piece_lin_gauss": Entry(
        f"max({_RIDGE} - 1, 0)", _constant(cut_normal_mean(R(-1), R(1))), _RIDGE_SOURCE
    ),
    "ind_sum_normal": Entry(f"({_RIDGE} >= 1)", _constant(normal_cdf(R(-1))), _RIDGE_SOURCE),
    "ridge_johnson_su": Entry(
        f"(exp({_RIDGE} - 1) - exp(1 - {_RIDGE}))/2",
        _constant((sp.exp(-R(1, 2)) - sp.exp(R(3, 2))) / 2),
        _RIDGE_SOURCE,
    ),
    "keister": Entry(
        "pi^(s/2)*cos(sqrt(sum(normal_quantile(x[j])^2, j, 1, s)/2))", _keister, "Keister (1996)"
    ),
    "ishigami": Entry(
        "sin(pi*(2*x1 - 1))*(1 + (pi*(2*x3 - 1))^4/10) + 7*sin(pi*(2*x2 - 1))^2",
        _constant(R(7, 2)),
        "Ishigami and Homma (1990)",
    ),
    "bernoulli_product": Entry(
        "prod(1 + bernoulli(2, x[j]), j, 1, s)", _constant(1), "Sloan and Joe (1994)"
    ),
    "bll04_example_11": Entry(
        "x1 + x2 + x1*x2", _constant(R(5, 4)), "Ben-Ameur, L'Ecuyer and Lemieux (2004)"
    ),
    "lt09_example_2": Entry("x1*(1 - x1)", _constant(R(1, 6)), "L'Ecuyer and Tuffin (2009)"),
    "lt09_example_3": Entry(
        "x1^3 + x1^2 - 2*x1", _constant(R(-5, 12)), "L'Ecuyer and Tuffin (2009)"
    ),
    "lt09_example_10": Entry("5*x1 + 3*x2 - 4", _constant(0), "L'Ecuyer and Tuffin (2009)"),
    "lt09_example_12": Entry("(x1 - 1/2)*(x2 - 1/2)", _constant(0), "L'Ecuyer and Tuffin (2009)"),
    "hlo05_sawtooth": Entry(
        "(1 + 2*floor(50*x1) - 50*x1)/50", _constant(R(1, 2)), "Hickernell, Lemieux and Owen (2005)"
    ),
    "hlo05_sine": Entry("sin(pi*(x1 + x2))", _constant(0), "Hickernell, Lemieux and Owen (2005)"),
    "hlo05_cubic": Entry(
        "(x1 + x2 - 1)^3 - (x1 + x2 - 1)", _constant(0), "Hickernell, Lemieux and Owen (2005)"
    ),
    "owen98_bilinear": Entry("30 + 20*x1 + 10*x2 - 16*x1*x2", _constant(41), "Owen (1998)"),
}
