"""Section 8: the small example in two dimensions, and Table 1."""

from collections.abc import Callable
from functools import cache
from math import log
from typing import Any

import sympy as sp

from proofs.variance.limits import Form, gradient_form, mixed_form, monte_carlo_form
from verify.catalogue.claim import claim
from verify.catalogue.evidence import approximately
from verify.catalogue.experiments import Experiments, R, formula, n
from verify.catalogue.hlo05.limits import CUBIC, SINE, form_of

_NET_FACTOR = 1.75
"""A net's true constant in base 2 over that of Table 1, as hlo05.equation-29.net-variance shows."""

METHODS: dict[str, tuple[Form, sp.Expr]] = {
    "MC": (monte_carlo_form, sp.S.One),
    "strata": (gradient_form, R(1, 12)),
    "net": (mixed_form((0, 1)), 3 / (144 * sp.log(2))),
}


@cache
def small_example() -> tuple[list[sp.Expr], dict[str, list[sp.Expr]]]:
    """The three coefficients; and Table 1's constants, at 0 and at each of them."""
    forms = {
        name: [form_of(form, *pair) for pair in ((SINE, SINE), (SINE, CUBIC), (CUBIC, CUBIC))]
        for name, (form, _) in METHODS.items()
    }
    betas = [cross / own for _, cross, own in forms.values()]
    return betas, {
        name: [METHODS[name][1] * (a - 2 * b * cross + b**2 * own) for b in (0, *betas)]
        for name, (a, cross, own) in forms.items()
    }


@claim(
    "hlo05.section-8.coefficients",
    "section 8",
    "For sin(pi (x1 + x2)) with the cubic control, both integrals are 0, Monte Carlo's variance "
    "is 1/(2n), and the three coefficients are 2.675, 2.809 and 2.547.",
)
def small_coefficients(e: Experiments) -> None:
    e.equal(
        "the integrals and the variance",
        [
            e.mean("iid(1, 2)", SINE),
            e.mean("iid(1, 2)", CUBIC),
            formula("variance", "iid(n, 2)", SINE),
        ],
        [0, 0, 1 / (2 * n)],
    )
    betas = small_example()[0]
    for name, beta, text in zip(METHODS, betas, ("2.675", "2.809", "2.547")):
        e.printed(f"the coefficient for {name}", beta, text)
    e.equal("Monte Carlo's, derived afresh", e.beta("iid(1, 2)", SINE, CUBIC)[0], betas[0])
    e.holds("the stratified one does not lie between the others", betas[2] < betas[0] < betas[1])


def _table_row(
    name: str,
    entries: tuple[str, ...],
    gain: str,
    confirm: Callable[[Experiments, str, sp.Expr], None],
    **correction: Any,
) -> None:
    statement = (
        f"The paper's formula gives the constants for {name} as {', '.join(entries)}, and the "
        f"gain is {gain}."
    )

    @claim(f"hlo05.table-1.{name.lower()}", "Table 1", statement, **correction)
    def row(e: Experiments) -> None:
        betas, table = small_example()
        for label, value, text in zip(
            ("no control", "the Monte Carlo coefficient", "the stratified one", "the net's"),
            table[name],
            entries,
        ):
            e.printed(label, value, text)
        e.printed("the gain", table[name][0] / min(table[name]), gain)
        confirm(e, SINE, table[name][0])
        confirm(e, f"{SINE} - 8/pi*{CUBIC}", table[name][3])
        e.equal("the net's coefficient, as used in those runs", betas[2], 8 / sp.pi)
        if correction:
            e.equal("the first entry", table[name][0], sp.pi**2 / 12)
            e.misprinted("the first entry", table[name][0], "0.8245")


def _confirm_crude(e: Experiments, f: str, constant: sp.Expr) -> None:
    e.within("n times the variance", constant, e.sampled_variance("iid(1, 2)", f, 100_000))


def _confirm_strata(e: Experiments, f: str, constant: sp.Expr) -> None:
    scaled = approximately(e.variance("stratified(32, 2)", f, run="sampled")) * 32**4
    e.holds(
        "n^2 times the variance at n = 1024 is within 1% of the constant",
        abs(scaled / float(constant) - 1) < 0.01,
        f"{scaled:.5f}",
    )


def _confirm_net(e: Experiments, f: str, constant: sp.Expr) -> None:
    below, above = (
        approximately(e.variance(f"owen(sobol({m}, 2))", f, run=None)) * 8**m for m in (9, 10)
    )
    slope = (above - below) / float(sp.log(2))
    e.holds(
        "from n = 512 to 1024, n^3 times the variance grows with log n at 7/4 of that rate (see "
        "equation 29), to 1%",
        abs(slope / float(constant) / _NET_FACTOR - 1) < 0.01,
        f"{slope:.5f}",
    )
    e.variance("owen(sobol(6, 2))", f, run="sampled")


_table_row("MC", ("0.5", "0.00594", "0.00718", "0.00707"), "84.2", _confirm_crude)
_table_row(
    "strata",
    ("0.8225", "0.0351", "0.0333", "0.0402"),
    "24.7",
    _confirm_strata,
    printed="The first entry is 0.8245.",
    severity="misprint",
)
_table_row("net", ("1.464", "0.297", "0.307", "0.294"), "4.98", _confirm_net)


def _crossing(constant: float, rival: float, power: int) -> int:
    """The first n from which a net's constant log(n) / n^3 is below rival / n^power."""
    return next(k for k in range(3, 10_000) if constant * log(k) / k**3 < rival / k**power)


@claim(
    "hlo05.section-8.crossings",
    "section 8",
    "Plain strata pass controlled Monte Carlo near n = 139, so at 144 points. With the net's true "
    "constant, plain nets pass it at 64 points, and pass controlled strata at 512.",
    printed=(
        "Plain nets pass controlled Monte Carlo near n = 29, so at 32 points, and controlled "
        "strata near 241, so at 256. This follows from the net row of Table 1."
    ),
    severity="substantive",
)
def crossings(e: Experiments) -> None:
    betas, constants = small_example()
    table = {name: [float(v) for v in row] for name, row in constants.items()}
    crude, strata, net = min(table["MC"]), min(table["strata"]), table["net"][0]
    e.printed("the crossing of strata", int(table["strata"][0] / crude) + 1, "139")
    controlled = constants["MC"][1]
    e.below("121 strata lose", controlled / 121, e.variance("stratified(11, 2)", SINE, run=None))
    e.below(
        "144 strata win", e.variance("stratified(12, 2)", SINE, run="sampled"), controlled / 144
    )
    for name, rival, power, near, printed_size, true_size in (
        ("controlled Monte Carlo", crude, 1, "29", "32", "64"),
        ("controlled strata", strata, 2, "241", "256", "512"),
    ):
        e.printed(f"by Table 1, nets pass {name} near", _crossing(net, rival, power), near)
        first = 2 ** (_crossing(_NET_FACTOR * net, rival, power) - 1).bit_length()
        e.printed("with the true constant, the first power of 2 past that", first, true_size)
        e.misprinted(f"the first power of 2 at which nets pass {name}", first, printed_size)
    nets = {2**m: e.variance(f"owen(sobol({m}, 2))", SINE, run="sampled") for m in (5, 6, 8, 9)}
    on_strata = e.variance("stratified(16, 2)", f"{SINE} - ({betas[1]})*{CUBIC}", run=None)
    for size, rival_name, theirs in (
        (32, "controlled Monte Carlo", controlled / 32),
        (256, "controlled strata", on_strata),
    ):
        ours, other = approximately(nets[size]), approximately(theirs)
        e.refutes(
            f"at {size} points a net's exact variance is still above that of {rival_name}",
            ours > other,
            f"{ours:.4g} against {other:.4g}",
        )
    e.below("at 64 points it is below controlled Monte Carlo's", nets[64], controlled / 64)
    e.below(
        "at 512 it is below the rate of controlled strata",
        nets[512],
        constants["strata"][2] / 512**2,
    )


@claim(
    "hlo05.section-8.sample-size-multiples",
    "section 8",
    "Under the rates n^-2 and n^-3, a tenth of the variance is worth 3.16 and 2.15 times the "
    "points.",
)
def sample_size_multiples(e: Experiments) -> None:
    k = sp.Symbol("k", positive=True)
    for design, text in (("shift(lattice(n, [1]))", "3.16"), ("stratified(n, 1)", "2.15")):
        variance = e.variance(design, "x1")
        (multiple,) = sp.solve(variance / variance.subs(n, k * n) - 10, k)
        e.printed(f"the multiple under {design}", multiple, text)
