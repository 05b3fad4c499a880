"""Sections 6 and 7: the coefficient's limit on nets and hypercubes, and orthogonal controls."""

from itertools import pairwise

import sympy as sp

from numerics.estimators.moments import Sampled
from proofs.theorems import examples as on_examples
from proofs.theorems import stratification as on_stratification
from proofs.variance.limits import mixed_form
from verify.catalogue.claim import ALL, claim
from verify.catalogue.experiments import Experiments, R, formula, formula_list, n
from verify.catalogue.hlo05.limits import form_of, limit_of
from verify.references.reference import reference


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
    b, m = sp.symbols("b m")
    scaled = sp.factor(
        b ** (3 * m) * formula("variance", "owen(faure(b, m, 2))", "(x1 - 1/2)*(x2 - 1/2)")
    )
    e.equal(
        "n^3 times the variance grows with each digit by",
        scaled.diff(m),
        (b**2 - 1) * (b**2 + b + 1) / (144 * b**2),
    )
    product, f = "(x1 - 1/2)*(x2 - 1/2)", "x1^2*x2^2"
    e.equal(
        "derived afresh at n = 4",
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
    "all m, for x1^3*x2^2 with the control x1^2*x2; and x1^2*x2^2 with a product",
)
def net_limit(e: Experiments) -> None:
    f, h = "x1^2*x2^2", "x1^2*x2"
    e.equal(
        "for the product control",
        limit_of("owen(sobol(2, 2))", f, "(x1 - 1/2)*(x2 - 1/2)"),
        [formula("mean", "iid(1, 2)", "4*x1*x2")],
    )
    f = "x1^3*x2^2"

    (limit,) = limit_of("owen(sobol(2, 2))", f, h)
    (beta,) = formula_list("beta", "owen(sobol(m, 2))", f, controls=h)
    m = sp.Symbol("m")
    # As m grows, the powers of 1/n vanish long before 1/m does.
    size = sp.Symbol("N", positive=True)
    slow = sp.limit(
        beta.xreplace({x: size ** (x.exp / m) for x in beta.atoms(sp.Pow) if x.exp.has(m)}),
        size,
        sp.oo,
    )
    e.equal("the limit of the formula in m", sp.limit(slow, m, sp.oo), limit)
    e.holds(
        "m times the distance to it has a limit that is not 0",
        sp.limit(m * (slow - limit), m, sp.oo) != 0,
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
    "With one point in each of n equal strata, if a control has its overall mean within every "
    "stratum, the stratified and the Monte Carlo coefficients agree.",
    ALL,
)
def within_strata(e: Experiments) -> None:
    e.proves(on_stratification.balanced_controls)
    h = "4*x1 - floor(4*x1)"
    e.equal(
        "the coefficients", e.beta("stratified(4, 1)", "x1^3", h), e.beta("iid(4, 1)", "x1^3", h)
    )
    e.needs(
        "for the control x1",
        *(
            formula_list("beta", d, "x1^3", controls="x1")[0]
            for d in ("stratified(4, 1)", "iid(4, 1)")
        ),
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


@claim(
    "hlo05.equation-29.product",
    "equation 29",
    "On a scrambled (0, m, 2)-net in base b, (x1 - 1/2)(x2 - 1/2) has the variance "
    "(m (b^2 - 1)(b^2 + b + 1) + b^2) / (144 b^2 n^3).",
    ALL,
    ours=True,
    example=True,
)
def net_product(e: Experiments) -> None:
    e.proves(on_examples.scrambled_product)
    b, m = sp.symbols("b m", positive=True, integer=True)
    stated = (m * (b**2 - 1) * (b**2 + b + 1) + b**2) / (144 * b ** (3 * m + 2))
    f = "(x1 - 1/2)*(x2 - 1/2)"
    e.equal("the derived formula", e.variance("owen(faure(b, m, 2))", f), stated)
    e.needs(
        "under a digital shift",
        formula("variance", "digital_shift(sobol(3, 2))", f),
        stated.subs({b: 2, m: 3}),
    )


@claim(
    "hlo05.equation-29.more-dimensions",
    "equation 29",
    "In s dimensions, and on lambda b^m points, the variance has the order (log n)^(s-1) / n^3.",
    "all m for a product in 3 and 4 dimensions; 2 * 3^m points up to m = 6",
    gap="the bound for a general smooth f (Owen 1997)",
)
def net_rates(e: Experiments) -> None:
    f = "prod(x[j] - 1/2, j, 1, s)"
    for b, s in ((3, 3), (5, 4)):
        leading = reference("variance", f"owen(faure({b}, m, {s}))", f).details["leading_term"]
        e.equal(
            f"the powers of n and of log n, for s = {s}",
            [leading["power"], leading["log_power"]],
            [-3, s - 1],
        )
        e.show("the constant", leading["constant"])
    sizes = {m: 2 * 3**m for m in range(3, 7)}
    scaled = [
        size**3 * formula("variance", f"owen(head(faure(3, {m + 1}, 2), {size}))", f)
        for m, size in sizes.items()
    ]
    steps = {b - a for a, b in pairwise(scaled)}
    e.holds(
        "for lambda = 2, n^3 times the variance grows linearly in m",
        len(steps) == 1 and min(steps) > 0,
        steps,
    )
    e.variance("owen(head(faure(3, 3, 2), 18))", f, run="sampled")
