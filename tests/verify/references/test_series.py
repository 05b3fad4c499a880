"""A quantity over a range of sizes."""

import csv
import io
import json
from fractions import Fraction
from pathlib import Path

import pytest

import verify
from verify import InputError, reference

STUDY = ("reference", "variance", "lhs(2^m, 1)", "shift(lattice(2^m, [1]))", "-f", "x1")


def test_the_slope_is_the_exponent_of_n():
    found = reference("variance", "stratified(k, 2)", "x1", over="k=2..5")
    assert [row["n"] for row in found.series] == [4, 9, 16, 25]
    assert list(found.value) == [Fraction(1, 12 * k**4) for k in range(2, 6)]
    assert found.series[0]["monte_carlo"] == Fraction(1, 48)
    assert found.slope == found.to_json()["slope"] == -2


@pytest.mark.parametrize("over", ["n=2^1..2^3", "n = 2, 4, 8", "n=2,2^2,8,8", {"n": [2, 4, 8]}])
def test_the_ways_to_write_sizes(over):
    assert [row["n"] for row in reference("variance", "lhs(n, 1)", "x1", over=over).series] == [
        2,
        4,
        8,
    ]


def test_no_rate_goes_through_two_points():
    found = reference("variance", "lhs(n, 1)", "x1", over="n=2,4")
    assert found.slope is None
    assert {line.get_linestyle() for line in found.plot().axes[0].lines} == {"None"}
    own, *_ = reference("variance", "lhs(4, 1)", "x1").plot().axes[0].lines
    assert own.get_linestyle() == "None"


def test_the_plot_has_slopes_and_monte_carlo():
    axes = reference("variance", "lhs(n, 1)", "x1", over="n=2..4").plot().axes[0]
    labels = [text.get_text().strip() for text in axes.get_legend().texts]
    assert labels == ["lhs(n, 1): slope -3.00", "Monte Carlo: slope -1.00"]


def test_heavy_tails_get_a_logarithmic_scale():
    def scale(design):
        return reference("distribution", design, "x1", samples=100).plot().axes[1].get_yscale()

    assert (scale("linear_scramble(sobol(5, 1))"), scale("lhs(4, 1)")) == ("log", "linear")


def test_the_formats(rqmc):
    study = (*STUDY, "--over", "m=1..3")
    assert "slope -3.000 -2.000 -1.000" in " ".join(rqmc(*study).out.split())
    assert [each["slope"] for each in rqmc(*study, "--json").json["designs"]] == [-3, -2]
    rows = list(csv.DictReader(io.StringIO(rqmc(*study, "--format", "csv").out)))
    assert [row["exact"] for row in rows] == ["1/96", "1/768", "1/6144", "1/48", "1/192", "1/768"]
    rqmc(*study, "-o", "table.tex")
    table = Path("table.tex").read_text()
    assert r"$3$ & $8$ & $1.63 \times 10^{-4}$ & $1.30 \times 10^{-3}$" in table
    assert "2^m" not in table
    rqmc(*study, "-o", "saved.json")
    assert "2 agree" in rqmc("reference", "--recheck", "saved.json").out


def test_a_file_is_asked_for_each_size(rqmc):
    Path("rule.txt").write_text("# lattice\n2\n16\n1\n7\n")
    for design in ("rule.txt", 'shift(file("rule.txt", n=n))'):
        found = rqmc("reference", "spectral", design, "--over", "n=4,8,16", "--json").json
        assert [row["value"]["exact"] for row in found["series"]] == ["2", "2", "8"]


def test_a_size_that_fails_costs_no_other(rqmc):
    ran = rqmc("reference", "t-value", "halton(n, 1)", "--over", "n=4,6,8")
    assert ran.status == 2
    assert "halton(n, 1) at n = 6: a t-value needs a prime power" in ran.out


@pytest.mark.parametrize(
    ("quantity", "design", "over", "cause"),
    [
        ("variance", "lhs(4, 1)", "n=2..4", "has no letter n"),
        ("variance", "lhs(2n, 1)", "n=2..4", "write 2n as 2"),
        ("variance", "sobol(log2(n), 1)", "n=2,4", "arithmetic alone"),
        ("variance", "lhs(n, 1)", "2..4", "a letter with its values"),
        ("variance", "lhs(n, 1)", "n=4..2", "must rise"),
        ("variance", "lhs(n, 1)", "n=2..", "no size and no range"),
        ("variance", "lhs(n, 1)", "n=2.5", "whole number"),
        ("weights", "lhs(n, 1)", "n=2..4", "one number at each size"),
    ],
)
def test_a_bad_series_is_named(quantity, design, over, cause):
    with pytest.raises(InputError, match=cause):
        reference(quantity, design, "x1", over=over)


def test_a_size_without_a_design_costs_no_other():
    found = reference("variance", "oa_lhs(p, 2)", "x1", over="p=4..7")
    assert [row["n"] for row in found.series] == [16, 25, None, 49]
    assert found.plot().axes[0].lines


def test_bounds_stay_bounds(rqmc):
    ran = rqmc("reference", "discrepancy", "sobol(m, 40)", "--kind", "star", "--over", "m=2..4")
    assert " to 1" in ran.out
    assert "No rate is fitted" in ran.err


def test_each_integrand_gets_its_own_rows(rqmc):
    asked = [
        "reference",
        "variance",
        "lhs(n, 1)",
        "iid(n, 1)",
        "-f",
        "x1",
        "-f",
        "2*x1",
        "--over",
        "n=1,2",
    ]
    table = rqmc(*asked, "--format", "latex").out
    assert table.count("begin{tabular}") == 1
    first, second = table.split("variance of ")[1:]
    assert r"$2$ & $1.04 \times 10^{-2}$ & $4.17 \times 10^{-2}$" in first
    assert r"$2$ & $4.17 \times 10^{-2}$ & $1.67 \times 10^{-1}$" in second
    assert rqmc(*asked, "--output", "both.json").status == 0
    assert "4 agree" in rqmc("reference", "--recheck", "both.json").out


def test_a_misspelt_keyword_gets_the_right_one():
    with pytest.raises(verify.InputError, match="did you mean controls="):
        verify.reference("beta", "lhs(4, 1)", "x1^2", control="x1")


def test_one_run_writes_a_table_and_its_record(rqmc):
    asked = ["reference", "variance", "lhs(n, 1)", "-f", "exp(20*x1)", "--over", "n=8"]
    assert rqmc(*asked, "-o", "a.tex", "-o", "a.json").status == 0
    assert "tabular" in Path("a.tex").read_text()
    saved = json.loads(Path("a.json").read_text())
    saved["value"][0]["decimal"] = "0.125"
    Path("a.json").write_text(json.dumps(saved))
    ran = rqmc("reference", "--recheck", "a.json", "-o", "b.tex")
    assert "--output has no effect" in ran.err
    assert "= 0.125 (exact)" in " ".join(ran.out.split())
