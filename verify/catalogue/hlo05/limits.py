"""Section 6: the coefficient's limit under stratification, and on lattices."""

import sympy as sp

from proofs.arithmetic.values import derive
from proofs.theorems import stratification as on_stratification
from proofs.variance.limits import Form, gradient_form
from verify.catalogue.claim import ALL, claim
from verify.catalogue.evidence import exact_form
from verify.catalogue.experiments import Experiments, R, formula, formula_list, late_forms, n, read
from verify.catalogue.hlo05.coefficients import RULE, fitted
from verify.references.reference import reference

STRATA = "stratified(n, 1)"
SINE, CUBIC = "hlo05_sine", "hlo05_cubic"


def form_of(form: Form, f: str, g: str) -> sp.Expr:
    a, b = (each.expr for each in read("iid(1, 2)", f, g)[1])
    return exact_form(derive(lambda field: [form(field, a, b)], 20)[0])


def limit_of(design: str, f: str, *controls: str) -> list[sp.Expr]:
    return [
        b.exact for b in reference("beta", design, f, controls=controls).details["limit"]["beta"]
    ]


@claim(
    "hlo05.equation-21.stratified-variance",
    "equation 21",
    "With n strata and a Lipschitz g', the variance is the integral of g'^2 over 12 n^3, plus "
    "O(n^(-3 - Delta)).",
    ALL,
)
def equation_21(e: Experiments) -> None:
    e.proves(on_stratification.strata_on_a_line, "variance")
    for g in ("x1^4 - x1", "max(x1 - 1/2, 0)^2"):
        variance = e.variance(STRATA, g)
        forms = late_forms(variance)
        e.equal(
            f"the limit for {g}",
            [sp.limit(n**3 * form, n, sp.oo) for form in forms],
            [form_of(gradient_form, g, g) / 12] * len(forms),
        )
    e.equal(
        "a jump breaks the rate",
        formula("variance", STRATA, "x1 > 1/2").subs(sp.Mod(n, 2), 1),
        1 / (4 * n**2),
    )
    e.needs(
        "for a step: n^3 times the variance at n = 101, against a constant",
        101**3 * formula("variance", "stratified(101, 1)", "x1 > 1/2"),
        1,
        at_most=True,
    )


@claim(
    "hlo05.equation-23.remainder",
    "equation 23",
    "With controls, the remainder of equation 21 is (1 + sum |beta_j|)^2 O(n^(-3 - Delta)), with "
    "a constant free of beta. Lemma 1 is unaffected.",
    ALL,
    printed="The factor is 1 + sum |beta_j|, with no square.",
    severity="slip",
)
def equation_23(e: Experiments) -> None:
    e.proves(on_stratification.strata_on_a_line, "remainder")
    size = 3
    rests = [
        e.variance(f"stratified({size}, 1)", f"-{beta}*x1^2") - R(4 * beta**2, 3 * 12 * size**3)
        for beta in (10, 1000)
    ]
    e.refutes(
        "for f = 0 and the control x1^2, the remainder grows as beta^2",
        rests[1] == 100**2 * rests[0] != 0,
        f"at n = {size} it is {rests[0]} for beta = 10, and {rests[1]} for beta = 1000",
    )


@claim(
    "hlo05.lemma-1.stratified-limit",
    "Lemma 1, equation 22",
    "If the derivatives are Lipschitz and those of the controls have full rank, the best "
    "coefficients under stratification tend to those of the regression of f' on h', with no "
    "intercept.",
    ALL,
)
def lemma_1(e: Experiments) -> None:
    e.proves(on_stratification.strata_on_a_line, "coefficient")
    for f, controls in (("x1^4", ("x1^2", "x1^3")), ("x1^3", ("x1^2",))):
        e.equal(
            f"the limit for {f}",
            [sp.limit(b, n, sp.oo) for b in e.beta(STRATA, f, *controls)],
            limit_of(STRATA, f, *controls),
        )
    e.needs(
        "if both functions jump within a stratum, at n = 1001: the distance to the regression of "
        "the slopes",
        abs(
            formula_list(
                "beta", "stratified(1001, 1)", "x1 + 3*(x1 > 1/2)", controls="x1 + (x1 > 1/2)"
            )[0]
            - 1
        ),
        R(1, 2),
        at_most=True,
    )


@claim(
    "hlo05.equation-24.gradient-estimate",
    "equations 24 and 27",
    "Regressing slopes on slopes at the sample points estimates that limit.",
    "x1^3 on 1,024 strata; section 8's pair on 32 x 32",
)
def gradient_estimate(e: Experiments) -> None:
    for design, f, h in (
        ("stratified(1024, 1)", "x1^3", "x1^2"),
        ("stratified(32, 2)", SINE, CUBIC),
    ):
        a, b = (each.function for each in read(design, f, h)[1])
        target = form_of(gradient_form, f, h) / form_of(gradient_form, h, h)
        e.show(f"the limit for {f}", target)
        e.within(
            "the estimate",
            target,
            fitted(
                e,
                design,
                a,
                b,
                coefficient="gradient",
                replicates=2,
                control_means=[formula("mean", design, h)],
            ),
        )


@claim(
    "hlo05.section-6.linear-control",
    "section 6.1",
    "If f' is Lipschitz, the limit for the control x is f(1) - f(0), and leaves the variance "
    "Var(f') / (12 n^3) + O(n^(-3 - Delta)).",
    ALL,
)
def linear_control(e: Experiments) -> None:
    e.proves(on_stratification.strata_on_a_line, "linear control")
    e.equal("the limit", sp.limit(e.beta(STRATA, "x1^4 + x1", "x1")[0], n, sp.oo), 2)
    e.equal(
        "n^3 times the variance tends to",
        sp.limit(n**3 * e.variance(STRATA, "x1^4 - x1"), n, sp.oo),
        formula("variance", "iid(1, 1)", "4*x1^3 + 1") / 12,
    )
    e.needs(
        "for a step: n^3 times the variance at n = 101, against a constant",
        101**3 * formula("variance", "stratified(101, 1)", "x1 > 1/2"),
        1,
        at_most=True,
    )


@claim(
    "hlo05.section-6.lattice-limit",
    "section 6.1, last paragraph",
    "On a shifted lattice, for one control with h(1) != h(0), the limit is "
    "(f(1) - f(0)) / (h(1) - h(0)); and n^2 times the variance tends to (g(1) - g(0))^2 / 12.",
    "all n, for x1^3 with the control x1^2",
    printed=(
        "Equation 22 gives the best coefficient there too, and only the factor 1/(12 n^3) "
        "becomes 1/(12 n^2)."
    ),
    severity="substantive",
)
def lattice_limit(e: Experiments) -> None:
    limit, stated = (
        sp.limit(e.beta(RULE, "x1^3", "x1^2", sizes=(16,))[0], n, sp.oo),
        limit_of(STRATA, "x1^3", "x1^2")[0],
    )
    e.equal("the limit, and the boundary formula", [limit, *limit_of(RULE, "x1^3", "x1^2")], [1, 1])
    e.differs("the limit for x1^3 with the control x1^2", limit, stated)
    e.equal(
        "the variance's constant", sp.limit(n**2 * e.variance(RULE, "x1^3"), n, sp.oo), R(1, 12)
    )


@claim(
    "hlo05.equation-25.cubic-strata",
    "equations 25-26",
    "With n = m^s cubes and two continuous derivatives, n^(1 + 2/s) times the variance tends to "
    "the integral of the squared gradient over 12. If the controls' gradients have full rank, "
    "the coefficient tends to the regression of gradients.",
    ALL,
)
def cubic_strata(e: Experiments) -> None:
    e.proves(on_stratification.cubic_strata)
    design, f = "stratified(n, 2)", "x1^2*x2"
    e.equal(
        "the variance's constant",
        sp.limit(n**4 * e.variance(design, f, sizes=(2,)), n, sp.oo),
        form_of(gradient_form, f, f) / 12,
    )
    e.equal(
        "the coefficient",
        sp.limit(e.beta(design, f, "x1*x2", sizes=(2,))[0], n, sp.oo),
        limit_of(design, f, "x1*x2")[0],
    )
    e.needs(
        "for a step: n^3 times the variance at n = 101, against a constant",
        101**3 * formula("variance", "stratified(101, 1)", "x1 > 1/2"),
        1,
        at_most=True,
    )
