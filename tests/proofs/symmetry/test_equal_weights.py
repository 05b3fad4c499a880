"""The verdict against brute force, and the recheck against forged evidence."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verify
from numerics.randomness.enumeration import all_cases
from proofs.symmetry.equal_weights import Certificate, decide
from proofs.symmetry.recheck import certificate_holds, is_transitive, witness_holds
from verify.checking.structure import equal_weights
from verify.reading.designs import as_design


def brute_force(design, cells):
    """From the sampler's own cases: the joint law of the cells of each pair of points."""

    def cells_of(case):
        columns = design.sampler.columns(case)
        for x, k in product((x for column in columns for x in column), range(1, cells)):
            x.cut_at(Fraction(k, cells))
        return list(zip(*([int(sum(x.ends()) / 2 * cells) for x in column] for column in columns)))

    rows, mirrored = [{} for _ in range(design.n)], [{} for _ in range(design.n)]
    for probability, points in all_cases(cells_of):
        for (i, u), v in product(enumerate(points), points):
            for table, key in ((rows[i], (u, v)), (mirrored[i], tuple(sorted((u, v))))):
                table[key] = table.get(key, 0) + probability
    return tuple(
        "optimal" if all(row == table[0] for row in table) else "not_optimal"
        for table in (mirrored, rows)
    )


@st.composite
def small_designs(draw):
    name, cells, s = draw(
        st.sampled_from(
            [
                ("shift", 6, 1),
                ("shift", 8, 1),
                ("shift", 4, 2),
                ("shift", 3, 2),
                ("owen", 4, 2),
                ("owen", 8, 1),
                ("digital_shift", 9, 1),
                ("digital_shift", 4, 2),
                ("digit_permutation", 9, 1),
            ]
        )
    )
    point = st.lists(
        st.integers(0, cells - 1).map(lambda k: Fraction(k, cells)), min_size=s, max_size=s
    )
    design = getattr(verify, name)(
        verify.points(draw(st.lists(point, min_size=1, max_size=6))),
        **({} if name == "shift" else {"base": 3 if cells == 9 else 2}),
    )
    return design, cells


@settings(max_examples=150)
@given(small_designs())
def test_the_verdict_is_that_of_brute_force(case):
    design, cells = case
    verdict = equal_weights(design.laws, 20)[0]
    assert (verdict.weights, verdict.with_controls) == brute_force(design, cells)
    assert verdict.rechecked


@settings(max_examples=60)
@given(
    st.lists(st.integers(0, 5), min_size=1, max_size=4),
    st.sampled_from([verify.baker, verify.antithetic]),
)
def test_after_a_map_a_verdict_is_never_wrong(numerators, transform):
    design = transform(verify.shift(verify.points([Fraction(k, 6) for k in numerators])))
    verdict = equal_weights(design.laws, 20)[0]
    for ours, truth in zip((verdict.weights, verdict.with_controls), brute_force(design, 24)):
        assert ours in (truth, "undecided")


@pytest.mark.parametrize(
    ("design", "verdicts"),
    [
        ("shift(points([0, 1/4, 1/2]))", ("not_optimal", "not_optimal")),
        ("shift(points([0, 1/4]))", ("optimal", "not_optimal")),
        ("shift(points([0, 1/6, 1/2, 2/3]))", ("optimal", "not_optimal")),
        ("shift(lattice_rule([[1/2, 0], [0, 1/2]]))", ("optimal", "optimal")),
        ("owen(head(sobol(3, 2), 7))", ("not_optimal", "not_optimal")),
        ("shift(halton(300, 2))", ("not_optimal", "not_optimal")),
        ("antithetic(shift(korobov(31, 12, 3)))", ("optimal", "optimal")),
        ("copies(lattice(2, [1]), centered_lhs(3, 1))", ("undecided", "undecided")),
    ],
)
def test_known_verdicts(design, verdicts):
    report = verify.check(design)
    found = report.equal_weights
    assert (found.weights, found.with_controls) == verdicts
    assert verify.recheck(report) == ("undecided" not in verdicts)


def test_the_witness_is_what_reference_gives():
    witness = verify.check("shift(points([0, 1/4]))").equal_weights.witness
    best = verify.reference(
        "weights", "shift(points([0, 1/4]))", witness.f, controls=witness.control
    )
    assert (
        [str(c) for c in witness.coefficients]
        == [str(c) for c in best.details["coefficients"][0]]
        == ["7/12", "5/12"]
    )
    assert (
        witness.saved.exact
        == best.details["equal_weights_variance"].exact - best.details["variance"].exact
    )


def test_forged_evidence_fails_the_recheck():
    laws = as_design("shift(points([0, 1/4, 1/2]))").laws
    witness = decide(laws)[0]
    assert witness_holds(laws, witness)
    assert not witness_holds(laws, replace(witness, saved=2 * witness.saved))
    assert not witness_holds(
        laws, replace(witness, weights=witness.weights[1:] + witness.weights[:1])
    )
    for forged in (
        Certificate("permutations", (np.array([1, 2, 0]),)),
        Certificate("permutations", (np.arange(3),)),
        Certificate("rows"),
        Certificate("mirrored rows"),
        Certificate("construction"),
    ):
        assert not certificate_holds(laws, forged)


def test_transitivity_of_large_groups():
    i = np.arange(6000)
    assert is_transitive([(i + 2) % 6000, i ^ 1], 6000)
    assert not is_transitive([(i + 2) % 6000, (i + 4) % 6000], 6000)


@pytest.mark.parametrize(
    ("points", "invariants"),
    [
        ("lattice_rule([[1/4, 1/6, 0], [0, 1/2, 1/3]])", (12, 6)),
        ("korobov(101, 12, 4)", (101,)),
        ("sobol(5, 3)", (2,) * 5),
        ("faure(3, 3, 3)", (3, 3, 3)),
    ],
)
def test_a_group_is_found_in_a_table_in_any_order(points, invariants):
    rows = as_design(points).rows()
    table = [rows[i] for i in np.random.default_rng(1).permutation(len(rows))]
    report = verify.check(verify.points(table))
    assert (report.group.invariants, report.group.offset, report.equal_weights.with_controls) == (
        invariants,
        None,
        "optimal",
    )
    assert (
        verify.check(
            verify.points(table * 2), randomize=report.design.partition("(")[0]
        ).equal_weights.with_controls
        == "optimal"
    )
    assert verify.check(verify.points(table[1:])).group is None
