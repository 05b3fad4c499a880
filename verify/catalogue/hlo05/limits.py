"""Sections 6 and 7: limits of the best coefficient, and controls that a design makes useless."""

import sympy as sp

from numerics.estimators.moments import Sampled
from proofs.arithmetic.values import derive
from proofs.variance.limits import Form, gradient_form, mixed_form
from verify.catalogue.claim import claim
from verify.catalogue.evidence import exact_form
from verify.catalogue.experiments import Experiments, R, formula, late_forms, n, read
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
    "equations 21 and 23",
    "With n strata, n^3 times the variance tends to the integral of g'^2 over 12.",
    "all n, for x1^4 - x1 and for a function with a kink in its slope",
)
def equation_21(e: Experiments) -> None:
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


@claim(
    "hlo05.lemma-1.stratified-limit",
    "Lemma 1, equation 22",
    "Under stratification the best coefficients tend to those of the regression of f' on h', "
    "with no intercept.",
    "all n, for x1^4 with the controls x1^2 and x1^3, and for x1^3 with x1^2",
)
def lemma_1(e: Experiments) -> None:
    for f, controls in (("x1^4", ("x1^2", "x1^3")), ("x1^3", ("x1^2",))):
        e.equal(
            f"the limit for {f}",
            [sp.limit(b, n, sp.oo) for b in e.beta(STRATA, f, *controls)],
            limit_of(STRATA, f, *controls),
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
    "For the control x the limit is f(1) - f(0), and leaves Var(f') / (12 n^3).",
    "all n, for x1^4 + x1",
)
def linear_control(e: Experiments) -> None:
    e.equal("the limit", sp.limit(e.beta(STRATA, "x1^4 + x1", "x1")[0], n, sp.oo), 2)
    e.equal(
        "n^3 times the variance tends to",
        sp.limit(n**3 * e.variance(STRATA, "x1^4 - x1"), n, sp.oo),
        formula("variance", "iid(1, 1)", "4*x1^3 + 1") / 12,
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
    "With n = m^s cubes, n^(1 + 2/s) times the variance tends to the integral of the squared "
    "gradient over 12, and the coefficient to the regression of gradients.",
    "all m, for x1^2*x2 with the control x1*x2",
)
def cubic_strata(e: Experiments) -> None:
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


@claim(
    "hlo05.equation-29.net-variance",
    "the net row of Table 1, and Figure 4",
    "For a scrambled (0, m, 2)-net the variance has the order of equation 29, but its limiting "
    "constant is (b^2 + b + 1)/b^2 times that formula's: 7/4 times in base 2. Ratios, such as the "
    "best coefficient and the gain, are unaffected.",
    "all m and b for (x1 - 1/2)(x2 - 1/2); exact values up to n = 2^14 and 3^9 for x1^2*x2^2",
    printed=(
        "The limiting constant is (b^2 - 1) / (144 log b) times the integral of the squared "
        "mixed derivative. Equation 29, from which it is taken, allows a further factor, and is "
        "not wrong."
    ),
    severity="substantive",
)
def net_variance(e: Experiments) -> None:
    b, m = sp.symbols("b m", positive=True)
    # Level k holds (k + 1) b^(-2k) of this unit. Level m - 1 has the gain b/(b - 1), finer ones 1,
    # coarser ones 0.
    unit, x = ((b**2 - 1) / (12 * b**2)) ** 2, sp.Symbol("x")
    finer = sp.simplify(sp.diff(x ** (m + 1) / (1 - x), x) / x**m).subs(x, b**-2)
    scaled = sp.factor(unit * (m * b**3 / (b - 1) + finer))
    e.equal(
        "n^3 times the variance grows with each digit by",
        scaled.diff(m),
        (b**2 - 1) * (b**2 + b + 1) / (144 * b**2),
    )
    product, f = "(x1 - 1/2)*(x2 - 1/2)", "x1^2*x2^2"
    e.equal(
        "the engine at n = 4",
        4**3 * e.variance("owen(faure(2, 2, 2))", product),
        scaled.subs({b: 2, m: 2}),
    )
    for base, top in ((2, 14), (3, 9)):
        below, above = (
            base ** (3 * k) * formula("variance", f"owen(faure({base}, {k}, 2))", f)
            for k in (top - 1, top)
        )
        ratio = (above - below) / (R(base**2 - 1, 144) * form_of(mixed_form((0, 1)), f, f))
        e.holds(
            f"in base {base} the same factor holds for {f}, to five digits",
            abs(ratio - R(base**2 + base + 1, base**2)) < R(1, 10**5),
            f"{float(ratio):.8f}",
        )
    found = e.sampled_variance("owen(sobol(10, 2))", product)
    e.within("the variance at n = 1024", scaled.subs({b: 2, m: 10}) / 1024**3, found)
    printed = R(2**2 - 1, 144)
    e.differs(
        f"for {product} in base 2, n^3 times the variance over log2 n, in the limit",
        scaled.diff(m).subs(b, 2),
        printed,
    )
    unit_of_run = 1024**3 / 10
    run = Sampled(found.value * unit_of_run, found.error * unit_of_run)
    e.differs("the same in a run at n = 1024", run, printed)


@claim(
    "hlo05.equation-30.net-limit",
    "equation 30",
    "For nets, the regression of mixed derivatives is the limit; it is approached only as 1/log "
    "n. For a product control it is the mean mixed derivative of f.",
    "x1^2*x2^2 with the control (x1 - 1/2)(x2 - 1/2) and with x1^2*x2, up to n = 2^14",
)
def net_limit(e: Experiments) -> None:
    f, h = "x1^2*x2^2", "x1^2*x2"
    e.equal(
        "for the product control",
        limit_of("owen(sobol(2, 2))", f, "(x1 - 1/2)*(x2 - 1/2)"),
        [formula("mean", "iid(1, 2)", "4*x1*x2")],
    )
    f = "x1^3*x2^2"

    def step(g: str) -> sp.Expr:
        below, above = (
            8**k * formula("covariance", f"owen(sobol({k}, 2))", [g, h]) for k in (13, 14)
        )
        return above - below

    (limit,) = limit_of("owen(sobol(2, 2))", f, h)
    e.holds(
        "the parts of the covariances that grow with log n have that ratio",
        abs(step(f) / step(h) - limit) < R(1, 10**5),
        f"{float(step(f) / step(h)):.7f} against {limit}",
    )
    e.beta("owen(sobol(2, 2))", f, h)


@claim(
    "hlo05.section-6.latin-hypercube",
    "section 6, introduction",
    "Under a Latin hypercube the coefficient tends to the regression of the non-additive parts.",
    "all n, for x1^2*x2 with the control x1*x2",
)
def latin_hypercube(e: Experiments) -> None:
    e.equal(
        "the limit",
        sp.limit(e.beta("lhs(n, 2)", "x1^2*x2", "x1*x2")[0], n, sp.oo),
        limit_of("lhs(n, 2)", "x1^2*x2", "x1*x2")[0],
    )


@claim(
    "hlo05.section-7.within-strata",
    "section 7",
    "If a control has its overall mean within every stratum, the stratified and the Monte Carlo "
    "coefficients agree.",
    "four strata",
)
def within_strata(e: Experiments) -> None:
    h = "4*x1 - floor(4*x1)"
    e.equal(
        "the coefficients", e.beta("stratified(4, 1)", "x1^3", h), e.beta("iid(4, 1)", "x1^3", h)
    )
    e.holds(
        "for the control x1 they differ",
        e.beta("stratified(4, 1)", "x1^3", "x1", run=False)
        != e.beta("iid(4, 1)", "x1^3", "x1", run=False),
    )


@claim(
    "hlo05.section-7.fine-boxes",
    "section 7",
    "On a scrambled (0, m, s)-net, a Haar function of level m or finer has exactly the Monte "
    "Carlo variance.",
    "four points in two dimensions",
    printed=(
        "The indicator of a b-ary box of volume b^-m or less has exactly the Monte Carlo variance."
    ),
    severity="substantive",
)
def fine_boxes(e: Experiments) -> None:
    net, crude = "owen(sobol(2, 2))", "iid(4, 2)"
    for box in ("(x1 < 1/2)*(x2 < 1/2)", "(x1 < 1/4)*(x2 < 1/2)"):
        found, usual = e.variance(net, box), formula("variance", crude, box)
        e.differs(f"on 4 points, the variance for the box {box}", found, usual)
    haar = "(2*(x1 < 1/4) - (x1 < 1/2))*(2*(x2 < 1/4) - (x2 < 1/2))"
    e.equal("a Haar function", e.variance(net, haar), formula("variance", crude, haar))


@claim(
    "hlo05.section-7.high-order",
    "section 7",
    "An interaction of |u| coordinates keeps about the Monte Carlo variance until n is near "
    "b^|u|, then falls faster.",
    "the product of five centred coordinates, on Faure nets in base 5",
)
def high_order(e: Experiments) -> None:
    f = "prod(x[j] - 1/2, j, 1, s)"
    ratios = [
        formula("variance", f"owen(faure(5, {m}, 5))", f)
        / formula("variance", f"iid({5**m}, 5)", f)
        for m in range(1, 8)
    ]
    e.holds(
        "it is between 1/2 and e times Monte Carlo's for m < 5, and below a tenth at m = 7",
        all(R(1, 2) < r < sp.E for r in ratios[:4]) and ratios[6] < R(1, 10),
        [f"{float(r):.3g}" for r in ratios],
    )
    e.variance("owen(faure(5, 2, 5))", f, run="sampled")
