"""Against real point files and published variances, which are kept beside the project."""

import csv
import re
from pathlib import Path

import pytest
import sympy as sp

import verify

SHARED = Path(__file__).parents[3] / "shared"
FILES = SHARED / "point-files"
pytestmark = pytest.mark.skipif(not FILES.is_dir(), reason="the shared material is not here")

Z = [1, 6229, 2691, 3349, 5893, 7643, 7921, 7055, 4829, 5177, 5459, 4863, 4901, 2833, 2385, 3729]


def lines(name):
    return (SHARED / name).read_text().splitlines() if (SHARED / name).exists() else []


@pytest.mark.parametrize(
    "row",
    list(csv.DictReader(lines("published-variances.csv"))),
    ids=lambda row: "-".join(list(row.values())[:4]),
)
def test_published_variances(row):
    m, s, variance = int(row["m"]), int(row["s"]), float(row["variance"])
    lattice, net = verify.shift(verify.lattice(2**m, Z[:s])), verify.sobol(m, s)
    design = {
        "Lat-RS": lattice,
        "Lat-RSB": verify.baker(lattice),
        "Sob-DS": verify.digital_shift(net),
        "Sob-LMS": verify.linear_scramble(net),
        "Sob-NUS": verify.owen(net),
    }[row["method"]]
    ours = verify.reference(
        "variance", design, {"SumUeU": "sum_ueu", "MC2": "mc2"}[row["integrand"]]
    ).value
    assert (
        abs(float(ours) - variance)
        <= 4 * variance * ((float(row["kurtosis"]) - 1) / int(row["replicates"])) ** 0.5
    )


RIDGES = {
    "SmoothGauss": "smooth_gauss",
    "PieceLinGauss": "piece_lin_gauss",
    "IndSumNormal": "ind_sum_normal",
    "RidgeJohnsonSU": "ridge_johnson_su",
}


@pytest.mark.parametrize(
    "row",
    [
        pytest.param(row, id="-".join(list(row.values())[:4]), marks=[pytest.mark.slow] * (k > 0))
        for k, row in enumerate(list(csv.DictReader(lines("published-ridges.csv")))[::7])
    ],
)
def test_published_ridges(row):
    lattice = verify.shift(verify.lattice(2 ** int(row["m"]), Z[: int(row["s"])]))
    design = {"Lat-RS": lattice, "Lat-RSB": verify.baker(lattice)}[row["method"]]
    ours = verify.reference("variance", design, RIDGES[row["integrand"]], digits=5).value
    variance = float(row["variance"])
    standard_error = variance * ((float(row["kurtosis"]) - 1) / int(row["replicates"])) ** 0.5
    assert abs(float(ours) - variance) <= 4 * standard_error + float(ours.error)


ROWS = [
    match.groups()
    for line in lines("expected.md")
    if (match := re.match(r"\| (`.+?|the same) \| (`.+?`|the same) \| ([^|;]+)", line))
]


def test_every_expected_variance():
    designs = f = None
    for design_cell, f_cell, expected in ROWS:
        designs, f = (
            re.findall("`(.+?)`", design_cell) or designs,
            f_cell.strip("`") if "`" in f_cell else f,
        )
        value = sp.parse_expr(expected.replace("^", "**"), {"e": sp.E}, transformations="all")
        for design in designs:
            ours = verify.reference("variance", design, f).value
            assert ours.grade == "exact"
            assert all(
                abs((ours.exact - value).subs("n", n).evalf(60, chop=1e-55)) < 1e-50
                for n in (2, 6, 40)
            )
    assert len(ROWS) == 17


def by_speed(path):
    """These have enough points for their discrepancies to take long."""
    is_slow = path.name.startswith(("latnet-sobol", "latnet-lattice"))
    return pytest.param(path, id=path.name, marks=[pytest.mark.slow] * is_slow)


@pytest.mark.parametrize("path", [by_speed(path) for path in sorted(FILES.glob("*"))])
def test_every_point_file_is_checked(path):
    report = verify.check(path)
    assert (report.unbiased, report.equal_weights.with_controls) == (True, "optimal")
    assert sp.prod(report.group.invariants) == report.n


def test_the_merit_in_the_header_of_the_interlaced_net():
    """Goda's (2015) criterion for alpha = d = 2, summed over the embedded nets from 1 point up.

    Its kernel is that of P_2 over 8, on the components; each coordinate then has the factor 8.
    """
    path = FILES / "latnet-interlaced.txt"
    total = 0
    for m in range(11):
        components = verify.head(verify.deinterlace(path, 2), 2**m)
        first, second, both = (
            verify.reference("p-alpha", components, weight=weight, randomize="owen").value
            for weight in ("1/8, 1/8, 0, 0", "0, 0, 1/8, 1/8", "1/8")
        )
        total += 0.8 * 8 * (first + second) + 0.64 * 64 * (both - first - second)
    assert f"# Merit: {total:.6g}\n" in path.read_text()


@pytest.mark.parametrize("name", ["sobol", "soboljk", "sobol-net"])
def test_the_merit_in_the_headers_of_the_sobol_nets(name):
    path = FILES / f"latnet-{name}.txt"
    worst = max(
        verify.reference("t-value", verify.file(path, n=2**16), order=k).value for k in (2, 3)
    )
    assert f"# Merit: {worst}\n" in path.read_text()


def test_figures_of_merit():
    def t(name, n=None, **options):
        return verify.reference("t-value", verify.file(FILES / name, n=n), **options).value.exact

    assert [t("lddata-mps.nx_b2_m30_s4_Cs.txt", 2**m) for m in (8, 10, 12)] == [1, 1, 1]
    assert [t("lddata-mps.nxs09m32.txt", 2**m) for m in (8, 10, 12)] == [5, 5, 6]
    assert [t("latnet-sobol-net.txt", order=k) for k in (None, 2, 3)] == [9, 5, 5]
    for name, value in (
        ("lattice", 34323158.324),
        ("polynomial-lattice", 0.00081814774),
        ("polynomial-net", 0.00081814774),
    ):
        assert float(
            verify.reference("p-alpha", FILES / f"latnet-{name}.txt", alpha=2, weight=0.1).value
        ) == pytest.approx(value, rel=1e-8)


@pytest.mark.parametrize(
    ("first", "second"),
    [("polynomial-lattice", "polynomial-net"), ("sobol", "sobol-net"), ("soboljk", "sobol-net")],
)
def test_two_formats_of_one_point_set(first, second):
    a, b = (verify.file(FILES / f"latnet-{name}.txt").exact_points for name in (first, second))
    assert (a.columns, a.denominators) == (b.columns, b.denominators)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "design", "passes", "words"),
    [
        ("textbook_lattice", "shift(lattice(89, [1, 55]))", True, "0 failed, 0 warned"),
        ("multi_jittered", "multijittered(4)", True, "0 failed, 0 warned"),
        ("one_index_ahead", "linear_scramble(sobol(6, 3))", False, "points 1 to 64, not 0 to 63"),
        ("repeats_a_point", "linear_scramble(sobol(5, 2))", False, "in 20 repeats a point"),
        ("one_stream_cut_into_rows", "linear_scramble(sobol(6, 2))", False, "of each other"),
        ("counter_of_16_bits", "shift(halton(64, 1))", False, "wraps around at 2^16"),
        ("single_precision", "linear_scramble(sobol(6, 2))", True, "0 failed, 1 warned"),
    ],
)
def test_the_cases_of_the_audit(name, design, passes, words):
    sampler = f"{FILES.parent}/audit_cases.py:{name}"
    far = "start" if "counter" in name else None
    claimed = verify.audit(sampler, design, far=far)
    assert claimed.passed == passes
    for result in (claimed, verify.audit(sampler, n=claimed.n, s=claimed.s, far=far, seed=1)):
        assert words in " ".join(str(result).split())
