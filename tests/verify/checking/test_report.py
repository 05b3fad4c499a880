"""The verdict, the findings and the figures of a report."""

import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import qmc

import verify
from numerics.diagnostics.discrepancies import squared_discrepancies
from numerics.diagnostics.waves import coordinate_ratios, wave_ratios
from proofs.merit.projections import variance_ratios


def one_stream_in_rows(m, s):
    return qmc.Sobol(1, rng=3).random(s << m).reshape(-1, s)


def kinds(report, severity):
    return {finding.kind for finding in report.findings if finding.severity == severity}


@pytest.mark.parametrize("design", ["halton(100, 3)", "sobol(6, 4)", "fibonacci(11)", "lhs(9, 3)"])
def test_a_sound_design_passes_strictly(design, rqmc):
    ran = rqmc("check", design, "--strict")
    assert ran.status == 0
    assert "The design is sound" in ran.out.split("Structure")[0]
    assert not re.search(r"bll04|the run's|\d{30}", ran.out)


@pytest.mark.parametrize(
    ("design", "kind"),
    [
        (one_stream_in_rows(6, 2), "dependent"),
        ("lattice(101, [1, 44, 100])", "dependent"),
        ("lattice(64, [1, 8])", "collapsed"),
        ("centered_lhs(4, 2)", "bias"),
        ("baker(antithetic(owen(sobol(3, 2))))", "repeats"),
        (np.repeat(np.random.default_rng(0).random((12, 2)), 3, axis=0), "repeats"),
    ],
)
def test_a_ruined_design_is_not_sound(design, kind):
    report = verify.check(design)
    assert kind in kinds(report, "adverse")
    assert report.verdict.startswith("The design is not sound")


def test_the_weakest_projection_is_named_and_drawn():
    points = np.random.default_rng(1).random((300, 4))
    points[:, 3] = (0.1 * points[:, 3] - points[:, 1]) % 1
    report = verify.check(points)
    assert "Its weakest projection is on x2 and x4" in report.verdict
    assert report.adverse[0].startswith("x2 and x4 depend on each other")
    first = report.plot().axes[0]
    assert (first.get_xlabel(), first.get_ylabel()) == ("x2", "x4")


def test_findings_are_still_text_and_have_a_severity(rqmc):
    report = verify.check("halton(10, 2)")
    (finding,) = pickle.loads(pickle.dumps(report)).findings
    assert (finding.severity, finding[:13]) == ("note", "Equal weights")
    document = rqmc("check", "halton(10, 2)", "--json").json
    assert document["finding_details"] == [
        {"severity": "note", "kind": "weights", "text": document["findings"][0]}
    ]


def test_the_page_has_the_verdict_then_pictures_then_details(rqmc):
    rqmc("check", "fibonacci(7)", "--html", "page.html")
    page = Path("page.html").read_text()
    assert page.index("The design is sound") < page.index("<figure>") < page.index("Structure")


def test_discrepancies_in_doubles_are_those_derived():
    design = verify.halton(600, 3)
    points = design.sample()[0]
    whole = squared_discrepancies(points, 1, 0, lambda *_: None)
    for kind, (value, error) in whole.items():
        derived = float(verify.reference("discrepancy", design, kind=kind).value)
        assert abs(value - derived) <= error < derived / 10**6


@pytest.mark.parametrize("seed", range(3))
def test_discrepancies_from_groups_have_honest_errors(seed):
    points = np.random.default_rng(seed).random((800, 40)) ** 1.1
    whole = squared_discrepancies(points, 1, seed, lambda *_: None)
    for kind in ("CD", "WD", "MD"):
        value, error = squared_discrepancies(points, 16, seed, lambda *_: None)[kind]
        assert abs(value - whole[kind].value) < 5 * error < value


def test_the_two_measures_of_projections_agree():
    design = verify.shift(verify.lattice(31, [1, 12, 7]))
    derived = variance_ratios(design.laws, 3)
    for order, frequencies, place in ((1, 3000, (1,)), (2, 300, (0, 2)), (3, 30, (0, 1, 2))):
        run = wave_ratios(design.sample()[0], order, frequencies)
        assert run[place] == pytest.approx(derived[order - 1][place], 0.1)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "s"), [(1024, 4), (5000, 5), (100_000, 3)])
def test_points_without_structure_get_every_figure(n, s):
    points = np.random.default_rng(n).random((n, s))
    report = verify.check(points)
    assert len(report.quality["library"]) == 3
    assert not report.adverse
    for kind, value in report.quality["discrepancies"].items():
        derived = verify.reference("discrepancy", points, kind=kind, digits=8).value
        assert float(value) == pytest.approx(float(derived), 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_independent_points_are_seldom_blamed(seed):
    assert not verify.check(np.random.default_rng(seed).random((200, 6))).adverse


def test_a_pair_is_not_called_the_weakest_projection_beside_a_weaker_triple():
    assert "Its weakest pair is x1 and x3" in verify.check("korobov(61, 17, 3)").verdict


@pytest.mark.parametrize(
    "design", ["baker(shift(lattice(64, [1, {}])))", "antithetic(shift(lattice(32, [1, {}])))"]
)
@pytest.mark.parametrize("z", [31, 63])
def test_projections_are_those_after_a_fold_or_a_mirror(design, z):
    report = verify.check(design.format(z))
    ratio = report.quality["weakest_projections"][1]["ratio"]
    # The same ratio from the kernel that sums all waves, on other replicates.
    points = report._design.sample(400, seed=1)
    gaps = np.abs(points[:, :, None] - points[:, None])
    by_kernel = 64 * (6 * gaps**2 - 6 * gaps + 1).prod(axis=3).mean()
    assert ratio.grade == "sampled"
    assert abs(float(ratio) - by_kernel) < 5 * float(ratio.error) + 0.1 * by_kernel


def test_a_fold_that_ties_two_coordinates_is_adverse():
    assert "depend on each other" in verify.check("baker(lattice(1024, [1, 1023]))").verdict


def test_a_net_that_is_shifted_by_default_is_named():
    scrambled = verify.owen("sobol(5, 2)").sample()[0]
    assert "a net in base 2 with the t-value 0" in verify.check(scrambled).notes[-1]
    assert "a net" not in " ".join(verify.check(verify.lhs(32, 2).sample()[0]).notes)


def test_one_coordinate_is_measured_on_all_frequencies():
    points = verify.baker("shift(korobov(101, 12, 2))").sample()[0]
    gaps = np.abs(points[:, None] - points)
    by_kernel = 101 * (6 * gaps**2 - 6 * gaps + 1).mean(axis=(0, 1))
    assert np.allclose(coordinate_ratios(points), by_kernel)


def test_the_verdict_names_a_poor_triple_beside_good_pairs():
    assert "On the triple x1, x2 and x3" in verify.check("lattice(101, [1, 12, 13])").verdict
    assert "triple" not in verify.check("lhs(16, 3)").verdict
