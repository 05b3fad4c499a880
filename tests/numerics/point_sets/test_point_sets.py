import numpy as np
import pytest
from scipy.stats import qmc

import verify
from numerics.diagnostics import significance
from numerics.randomness.streams import permutations, replicate_keys, to_unit
from verify.reading.designs import as_design


@pytest.mark.parametrize(("m", "s"), [(0, 2), (3, 1), (12, 40), (4, 21201)])
def test_sobol_points_are_scipys_bit_for_bit(m, s):
    assert np.array_equal(
        verify.sobol(m, s).sample()[0], qmc.Sobol(s, scramble=False).random_base2(m)
    )


def test_halton_points_are_scipys():
    np.testing.assert_allclose(
        verify.halton(500, 6).sample()[0],
        qmc.Halton(6, scramble=False).random(500),
        rtol=0,
        atol=1e-15,
    )


@pytest.mark.parametrize(
    "text",
    [
        "sobol(7, 40)",
        "polynomial_lattice(1033, [1, 800, 839])",
        "faure(5, 3, 4)",
        "halton(50, 3)",
        "lattice_rule([[1/6, 1/4], [1/3, 0]])",
        "polynomial_lattice(34, [1, 5], base=3, digits=40)",
        "lattice(9, [-2, 100])",
    ],
)
def test_both_witnesses_make_the_same_points(text):
    exact, run = as_design(text).exact_points, as_design(text).run_points
    assert exact.fractions() == [
        tuple(run.coordinate(i, j) for j in range(run.s)) for i in range(run.n)
    ]
    for j in range(run.s):
        assert run.numerators(j, range(run.n)).tolist() == [
            x[j] * run.denominators[j] for x in exact.fractions()
        ]


def test_no_word_becomes_0_or_1():
    low, high = to_unit(np.array([0, 2**64 - 1], dtype=np.uint64))
    assert 0 < low < 1e-18 and high == np.nextafter(1, 0)


def test_the_whole_mantissa_is_random():
    for design in (
        "owen(sobol(4, 1))",
        "shift(lattice(13, [1]))",
        "lhs(16, 1)",
        "linear_scramble(faure(3, 2, 1))",
    ):
        x = as_design(design).sample(4000).ravel()
        # On a grid of 2^-53 these bits would all be 0. Rounding keeps them from being quite fair.
        last_bits = x[x < 0.25].view(np.int64) & 3
        assert np.bincount(last_bits, minlength=4).min() > len(last_bits) / 8


def test_each_permutation_is_equally_likely():
    _, counts = np.unique(
        permutations(replicate_keys(0, range(48_000)), 4), axis=0, return_counts=True
    )
    assert len(counts) == 24 and np.abs(counts - 2000).max() < 5 * 2000**0.5


def test_p_values_hold_under_a_heavy_tail_and_fall_under_a_fault():
    rng = np.random.default_rng(0)
    rare = (rng.random((2000, 300)) < 0.002) / 0.002
    assert np.mean([significance.excess_p(row, 1.0) < 0.02 for row in rare]) < 0.02
    assert significance.excess_p(1.5 * rng.exponential(size=1000), 1.0) < 1e-9
    assert significance.same_law_p(rng.random(1000), rng.random(1000) ** 2, 0) < 1e-9
    assert significance.same_law_p(np.zeros(1000), np.full(1000, 1e-12), 1e-9) == 1
    assert significance.serial_p(np.repeat(rng.random(500), 2), 1) < 1e-9


def test_the_blocks_of_a_large_nested_scramble_are_the_rows_of_the_whole():
    sampler = verify.owen(verify.sobol(18, 3)).sampler
    for key in replicate_keys(5, range(2)):
        keys = np.array([key])
        whole = sampler.block(keys, range(sampler.n))
        for rows in (range(100_000), range(100_000, 2**18)):
            assert np.array_equal(sampler.block(keys, rows), whole[:, rows.start : rows.stop])
