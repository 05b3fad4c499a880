"""The compiled routes against Python's integers, and against the plain routes."""

from fractions import Fraction
from itertools import combinations
from math import prod

import numpy as np
import pytest
from flint import acb

import verify
from proofs.arithmetic import all_pairs, fixed_point, sums, values
from proofs.arithmetic.balls import precision
from proofs.arithmetic.correlations import cyclic_correlation, dyadic_correlation
from proofs.arithmetic.fields import ClosedForms
from proofs.designs import unstructured
from proofs.merit import discrepancy
from proofs.merit.kernels import KINDS
from proofs.pair_laws import digits, translations
from proofs.progress import reporting_to
from verify.catalogue.experiments import read
from verify.comparing.derivation import variance_of


def integers(seed, bits, shape):
    rng = np.random.default_rng(seed)
    drawn = [int.from_bytes(rng.bytes(bits // 8 + 1)) % 2 ** (bits + 1) for _ in range(prod(shape))]
    drawn[:2] = 0, 2 ** (bits + 1)
    return np.array(drawn, dtype=object).reshape(shape) - 2**bits


def numbers(x):
    """With the axes (part, entry), in the unit 1."""
    (limbs,) = x.gathered().astype(object)
    weights = np.array([2 ** (27 * k) for k in range(limbs.shape[1])], dtype=object)
    return (weights @ limbs) * Fraction(2) ** (27 * x.exponent)


def assert_encloses(x, parts, relative):
    error = x.error * Fraction(2) ** (27 * x.exponent)
    assert np.abs(numbers(x) - parts).max() <= error <= np.abs(parts).max() * Fraction(relative)


@pytest.mark.parametrize(
    ("terms", "bits"), [(1, 1), (1, 26), (3, 54), (2, 300), (300, 81), (1, 9000)]
)
@pytest.mark.parametrize("kept", [None, 70])
def test_products_of_complex_vectors(terms, bits, kept):
    count = 600 if bits * terms < 1000 else 5
    a, b = (integers(seed, bits, (terms, 2, count)) for seed in (1, 2))
    real = (a[:, 0] * b[:, 0] - a[:, 1] * b[:, 1]).sum(axis=0)
    imaginary = (a[:, 0] * b[:, 1] + a[:, 1] * b[:, 0]).sum(axis=0)
    found = fixed_point.product(fixed_point.of_integers(a), fixed_point.of_integers(b), kept)
    assert_encloses(found, np.array([real, imaginary]), 2**-45 if kept else 0)


@pytest.mark.parametrize(("scale", "reach"), [(0, 20), (0, 27), (0, 53), (1, 27), (2, 54)])
@pytest.mark.parametrize("pieces", [1, 3])
def test_polynomials(scale, reach, pieces):
    coefficients = integers(3, 100, (6, 1, pieces))
    arguments = integers(4, reach, (700,))
    owners = np.arange(700) % pieces
    t = arguments * Fraction(1, 2 ** (27 * scale))
    expected = sum(row[0, owners] * t**k for k, row in enumerate(coefficients))
    table = fixed_point.of_integers(coefficients)
    found = fixed_point.polynomials(table, owners, arguments.astype(np.int64), scale)
    assert_encloses(found, expected[None], 2**-90 if scale else 0)


@pytest.mark.parametrize("n", [16, 21])
@pytest.mark.parametrize("parts", [1, 2])
def test_correlations(n, parts):
    a, b = (integers(seed, 100, (1, parts, n)) for seed in (5, 6))
    pairs = [(fixed_point.of_integers(a), fixed_point.of_integers(b))]
    cells = np.arange(n)

    def expected(partners):
        x, y = a[0][:, None, :], b[0][:, partners]
        both = (
            [x[0] * y[0]] if parts == 1 else [x[0] * y[0] - x[1] * y[1], x[0] * y[1] + x[1] * y[0]]
        )
        return np.array(both).sum(axis=-1)

    assert_encloses(cyclic_correlation(pairs, 110), expected((cells[:, None] + cells) % n), 2**-80)
    if n == 16:
        assert_encloses(
            dyadic_correlation(pairs, 110), n * expected(cells[:, None] ^ cells), 2**-80
        )


def test_balls_keep_their_radius():
    with precision(200):
        balls = np.array([[acb(1) / 3, acb("2 +/- 1e-20", "0.5")]], dtype=object)
        found = fixed_point.of_balls(balls, 100).balls()
        assert all(x.contains(y) and x.rad() < 1e-19 for x, y in zip(found, balls[0]))


def variance(design, f, digits=20):
    """The enclosure itself, which is narrower than that of its printed digits."""
    made, (g,) = read(design, f)
    return variance_of(made, g, digits)


def overlap(a, b, digits):
    (x, dx), (y, dy) = (value.interval(60) for value in (a, b))
    return abs(x - y) <= dx + dy < abs(x) / 10**digits


@pytest.mark.parametrize(
    "design",
    [
        "baker(shift(korobov(331, 40, 3)))",
        "digital_shift(sobol(8, 3))",
        "digit_permutation(faure(3, 5, 3))",
        "owen(sobol(9, 3))",
    ],
)
def test_enclosures_in_long_arithmetic_meet_those_of_arb(design, monkeypatch):
    found = []
    for threshold in (0, 10**18):
        monkeypatch.setattr(sums, "COMPILED_FROM", threshold)
        f = "cos(1 + x1 + x2/2 + x3/3) + exp(-abs(x1 - 1/3))*x2"
        found.append(variance(design, f))
    assert overlap(*found, 20)


@pytest.mark.parametrize(
    ("design", "f"),
    [
        ("shift(lattice(13, [1, 8]))", "sqrt(x1)*x2 + cos(x1)*x2"),
        ("baker(shift(lattice(32, [1, 13])))", "x2/(1 + x1^2)*(x1 < 1/3)"),
        ("digital_shift(sobol(5, 2))", "x1^(3/2)*x2 + x2/(1 + x1)"),
        ("shift(lattice(16, [1, 7, 5]))", "cos(x1^2 + x2 + x3)"),
    ],
)
def test_the_kernel_on_the_whole_grid_is_the_kernel_law_by_law(design, f, monkeypatch):
    found = []
    for on_a_grid in (True, False):
        for module in (translations, digits):
            monkeypatch.setattr(module, "is_worth_a_grid", lambda *_, answer=on_a_grid: answer)
        found.append(variance(design, f, 8))
    assert overlap(*found, 8)


@pytest.mark.slow
def test_the_threads_do_not_change_a_bit(monkeypatch):
    found = []
    for threads in ("1", "3"):
        monkeypatch.setenv("RQMC_THREADS", threads)
        value = verify.reference("variance", "shift(korobov(2^17, 76543, 3))", "genz_continuous")
        ridge = verify.reference("variance", "owen(sobol(6, 5))", "smooth_gauss")
        points = verify.owen(verify.sobol(17, 4)).sample()
        found.append((value.value._value, ridge.value._value, points.tobytes()))
    assert found[0] == found[1]


@pytest.mark.parametrize(
    "design", ["shift(korobov(2^10, 157, 8))", "digital_shift(sobol(10, 8))", "lhs(9, 8)"]
)
def test_a_hopeless_closed_form_is_not_begun(design, monkeypatch):
    fields = []

    def watched():
        fields.append(ClosedForms())
        return fields[-1]

    monkeypatch.setattr(values, "ClosedForms", watched)
    assert verify.reference("variance", design, "genz_continuous").value.grade == "certified"
    assert fields[0]._budget > 0.99 * ClosedForms()._budget


def test_long_work_reports_its_progress():
    seen = []
    with reporting_to(lambda done, total: seen.append(done / total)):
        verify.reference("variance", "owen(sobol(17, 2))", "x1*x2")
    assert seen == [0.25, 0.5, 0.75, 1]


def test_progress_counts_the_parts_of_a_repeated_sum():
    seen = []
    with reporting_to(lambda done, total: seen.append((done, total))):
        verify.reference("p-alpha", "korobov(13, 3, 3)", order_weight="k")
    assert sorted(set(seen)) == [(0, 3), (1, 3), (2, 3), (3, 3)]
    assert seen == sorted(seen)


def some_points(n, s):
    """With ties, a repeated point, and a point at 0."""
    points = np.floor(np.random.default_rng(n).random((n, s)) * 2**30) / 2**30
    points[1] = points[0]
    points[2] = 0
    points[3:9, 0] = 0.5
    return verify.points(points)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("s", [1, 2, 3, 5])
@pytest.mark.parametrize("by_sweeps", [False, True])
def test_an_enclosed_discrepancy_holds_the_exact_one(kind, s, by_sweeps, monkeypatch):
    points = some_points(300, s).exact_points
    exact = discrepancy.discrepancy_value(points, [KINDS[kind]] * s, 20)
    monkeypatch.setattr(discrepancy, "FEWEST_PAIRS", 0)
    if by_sweeps:
        monkeypatch.setattr(all_pairs, "_BLOCK", 40)
        monkeypatch.setattr(all_pairs, "_FEWEST_SWEPT", 0)
        monkeypatch.setattr(all_pairs, "_STEPS_OF_A_FEATURE", 0)
    enclosed = discrepancy.discrepancy_value(points, [KINDS[kind]] * s, 8)
    assert (exact.grade, enclosed.grade) == ("exact", "certified")
    assert overlap(exact, enclosed, 9)


@pytest.mark.slow
@pytest.mark.parametrize("wrap", ["shift({})", "baker(shift({}))", "owen({})"])
@pytest.mark.parametrize("f", ["x1*x2^2 + x1^2*x3", "exp(x1)*(x2 < 1/3)"])
def test_an_enclosed_variance_holds_the_plain_one(wrap, f, monkeypatch):
    design = wrap.format(some_points(40, 3))
    plain = variance(design, f)
    monkeypatch.setattr(unstructured, "FEWEST_PAIRS", 0)
    enclosed = variance(design, f, 12)
    assert enclosed.grade == "certified"
    assert overlap(plain, enclosed, 12)


def test_the_sum_over_gaps_is_the_sum_over_pairs():
    x = np.array([0, 3, 3, 7, 9], dtype=np.uint64)
    pieces = [(Fraction(-1), [Fraction(1, 2), Fraction(1, 4)]), (Fraction(0), [Fraction(1, 2)])]
    found = all_pairs.gap_sum([all_pairs.GapKernel(x, 10, pieces)], cyclic=False)
    gaps = (Fraction(b - a, 5) - 1 for a, b in combinations(x.tolist(), 2))
    expected = sum(Fraction(1, 2) + min(t, 0) / Fraction(4) for t in gaps)
    assert abs(found.midpoint - expected) <= found.radius < 1e-20


def test_the_first_points_of_a_huge_lattice_need_only_their_own_pairs():
    design = verify.shift(verify.head(verify.lattice(2**30, [1, 433461]), 100))
    assert design.laws.pairs(1)[0] == 100**2
    listed = verify.points(
        [[Fraction(i * z % 2**30, 2**30) for z in (1, 433461)] for i in range(100)]
    )
    found, expected = (verify.reference("variance", d, "x1*x2").value for d in (design, listed))
    assert found.exact == expected.exact
