"""Kronecker's points, prime powers, interlacing and the like: by other routes, and QMCPy's."""

import warnings
from fractions import Fraction
from itertools import product
from math import gcd

import mpmath
import numpy as np
import pytest
from scipy.stats import qmc

import verify
from numerics.galois import digits_in
from proofs.point_sets.galois import galois_field
from verify.reading.designs import as_design


def variance(design, f="x1*x2", **options):
    return verify.reference("variance", design, f, **options).value


def points(design):
    return as_design(design).sample()[0]


@pytest.mark.parametrize("q", [2, 4, 5, 8, 9, 25, 27])
def test_the_witnesses_multiply_digits_alike(q):
    exact, run = galois_field(q), digits_in(q)
    for a, b in product(range(q), repeat=2):
        assert exact.number([exact.element(a) * exact.element(b)]) == run.times(a, b)


@pytest.mark.parametrize(
    "text",
    [
        "faure(4, 3, 4)",
        "faure(9, 2, 5)",
        "niederreiter(2, 7, 9)",
        "niederreiter(4, 3, 7)",
        "polynomial_lattice(83, [1, 7, 30], base=4, digits=5)",
        "hammersley(12, 3)",
        "interlace(sobol(4, 6), 3)",
        "head(skip(halton(2^30, 2), 2^29), 5)",
    ],
)
def test_the_witnesses_build_the_same_points(text):
    rows = as_design(text).as_points("this").rows()
    assert np.array_equal(np.array(rows, dtype=float), points(text))


@pytest.mark.parametrize(
    ("text", "t"),
    [
        ("faure(4, 3, 4)", 0),
        ("faure(8, 2, 8)", 0),
        ("niederreiter(4, 3, 5)", 1),
        ("hammersley(32, 2)", 0),
    ],
)
def test_t_values_by_algebra_are_those_of_counting(text, t):
    design = as_design(text)
    assert verify.reference("t-value", design).value == t
    listed = verify.reference("points", design).value
    base = design.bases[0]
    digits = round(np.log(design.n) / np.log(base)) - t
    for shape in (k for k in product(range(digits + 1), repeat=design.s) if sum(k) == digits):
        boxes = {tuple(int(x.exact * base**k) for x, k in zip(row, shape)) for row in listed}
        assert len(boxes) == base**digits


def test_a_net_in_a_prime_power_has_the_variance_of_the_general_formula():
    formula = variance("owen(faure(b, m, 2))").exact
    values = {symbol: {"b": 4, "m": 3}[str(symbol)] for symbol in formula.free_symbols}
    assert variance("owen(faure(4, 3, 2))").exact == formula.subs(values)
    assert variance("multijittered(4)").exact == variance("owen(faure(4, 2, 2))").exact
    f = "x1*x2^2*x3"
    assert variance("oa_lhs(4, 3)", f).exact == variance("owen(faure(4, 2, 3))", f).exact


def test_a_random_lattice_averages_over_its_vectors():
    units = [z for z in range(12) if gcd(z, 12) == 1]
    each = [variance(verify.lattice(12, [1, z]), "x1*x2^2").exact for z in units]
    assert variance("random_lattice(12, 2)", "x1*x2^2").exact == sum(each) / len(units)


@pytest.mark.parametrize(("n", "grade"), [(5, "exact"), (700, "certified")])
def test_irrational_steps_are_not_rounded(n, grade):
    with mpmath.workdps(80):
        gaps = [mpmath.frac(k * mpmath.sqrt(2)) for k in range(n)]
        kernels = [(n - k) * (1 + (k > 0)) * mpmath.bernpoly(2, d) / 2 for k, d in enumerate(gaps)]
        found = variance(f"kronecker({n}, [sqrt(2)])", "x1", digits=60)
        assert found.grade == grade
        assert abs(mpmath.mpf(found.decimal) * n**2 / sum(kernels) - 1) < 1e-58


def test_figures_of_irrational_points_are_certified():
    found = verify.reference("discrepancy", "r_sequence(20, 2)").value
    assert found.grade == "certified"
    assert float(found) == pytest.approx(qmc.discrepancy(points("r_sequence(20, 2)")), rel=1e-9)
    assert verify.reference("p-alpha", "kronecker(8, [pi])").value.grade == "certified"
    assert verify.check("r_sequence(8, 2)", "x1*x2").agrees
    with pytest.raises(verify.InputError, match="cannot be told from 1/3"):
        verify.kronecker(4, ["1/3 + exp(-300)"])


def test_scrambling_before_the_interlacing_keeps_the_order():
    def rate(text):
        return (
            np.log2(float(variance(text.format(6), "x1^2") / variance(text.format(10), "x1^2"))) / 4
        )

    assert rate("interlace(owen(sobol({}, 2)), 2)") > 4.5
    assert rate("owen(interlace(sobol({}, 2), 2))") < 3.5


def test_a_file_of_an_interlaced_net_says_how_to_keep_its_order(tmp_path):
    net = as_design("interlace(sobol(4, 4), 2)").as_points("this")
    rows = "\n".join(" ".join(map(str, matrix)) for matrix in net.exact_columns())
    (path := tmp_path / "net.txt").write_text(f"# dnet\n2\n2\n4\n8\n{rows}\n")
    warning = verify.owen(path).notes[0]
    remedy = warning.partition("write ")[2].rstrip(".")
    assert variance(remedy).exact == variance("interlace(owen(sobol(4, 4)), 2)").exact
    assert not verify.digital_shift(path).notes


def test_an_interlacing_without_exact_laws_is_sampled():
    assert variance("interlace(shift(lattice(3, [1, 2])), 2)", "x1").grade == "sampled"
    assert variance("interlace(owen(points([[0, 0], [0, 1/2]])), 2)", "x1").grade == "sampled"
    assert variance("interlace(iid(3, 2), 2)", "x1").exact == Fraction(1, 36)


def test_other_names_lead_to_ours():
    assert as_design("tent(cranley_patterson(fibonacci(5)))") == verify.baker(
        "shift(lattice(5, [1, 3]))"
    )
    assert as_design("jittered(2, 2)") == verify.jittered(2, 2) == verify.stratified(2, 2)
    for other, own in (("nus", "owen"), ("LMS", "linear_scramble")):
        result = verify.reference("mean", "sobol(1, 1)", "x1", randomize=other)
        assert result.details["design"] == f"{own}(sobol(1, 1))"


def in_order(x):
    return np.array(sorted(np.round(x, 12).tolist()))


def test_the_points_are_those_of_qmcpy():
    qmcpy = pytest.importorskip("qmcpy")
    with warnings.catch_warnings(action="ignore"):
        theirs = {
            "hammersley(20, 4)": qmcpy.Hammersley(4).gen_samples(20),
            "kronecker(50, [sqrt(2), sqrt(3), sqrt(5)])": qmcpy.Kronecker(
                3, randomize="FALSE", generating_vector="RICHTMYER"
            ).gen_samples(50),
            "interlace(sobol(5, 6), 2)": qmcpy.DigitalNetB2(
                3, randomize="FALSE", alpha=2
            ).gen_samples(32),
            "skip(halton(40, 3), 15)": qmcpy.Halton(3, randomize="FALSE").gen_samples(
                n_min=15, n_max=40
            ),
            "faure(3, 3, 3)": qmcpy.Faure(3, randomize="FALSE").gen_samples(27),
        }
    for text, expected in theirs.items():
        np.testing.assert_allclose(
            in_order(points(text)), in_order(expected), atol=1e-11, err_msg=text
        )


@pytest.mark.slow
def test_the_scrambles_of_higher_order_are_those_of_qmcpy():
    qmcpy = pytest.importorskip("qmcpy")
    theirs = qmcpy.DigitalNetB2(2, 4000, 7, "NUS", alpha=2).gen_samples(16)
    assert verify.audit(theirs, "interlace(owen(sobol(4, 4)), 2)").passed
    assert not verify.audit(theirs, "owen(interlace(sobol(4, 4), 2))").passed
