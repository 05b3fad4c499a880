"""Known means in the models: the Asian option's controls, and the durations of a network's arcs."""

from typing import NamedTuple

import sympy as sp


def normal_cdf(z: sp.Expr) -> sp.Expr:
    return (1 + sp.erf(z / sp.sqrt(2))) / 2


class AsianMeans(NamedTuple):
    geometric_call: sp.Expr
    arithmetic_forward: sp.Expr
    geometric_forward: sp.Expr


def asian_means(
    spot: sp.Expr, strike: sp.Expr, rate: sp.Expr, volatility: sp.Expr, maturity: sp.Expr, s: int
) -> AsianMeans:
    """The geometric average is log-normal (Hickernell, Lemieux and Owen 2005, section 9)."""
    # The mean and the standard deviation of the logarithm of the geometric average.
    location: sp.Expr = sp.log(spot) + (rate - volatility**2 / 2) * maturity * (s + 1) / (2 * s)
    spread: sp.Expr = sp.sqrt(volatility**2 * maturity * (s + 1) * (2 * s + 1) / (6 * s**2))
    discount: sp.Expr = sp.exp(-rate * maturity)
    geometric: sp.Expr = sp.exp(location + spread**2 / 2)
    growths = [sp.exp(rate * maturity * i / s) for i in range(1, s + 1)]
    arithmetic: sp.Expr = spot * sp.Add(*growths) / s
    d: sp.Expr = (location - sp.log(strike)) / spread
    call: sp.Expr = geometric * normal_cdf(d + spread) - strike * normal_cdf(d)
    return AsianMeans(
        discount * call, discount * (arithmetic - strike), discount * (geometric - strike)
    )


def cut_normal_mean(mean: sp.Expr, deviation: sp.Expr) -> sp.Expr:
    """E[max(0, X)] for a normal X."""
    z: sp.Expr = mean / deviation
    return mean * normal_cdf(z) + deviation * sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)
