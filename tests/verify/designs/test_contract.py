"""One suite for every entry of the registry: a new entry is tested with no new code."""

import numpy as np
import pytest

import verify
from numerics.estimators.estimator import Estimator
from numerics.estimators.moments import sample_variance
from numerics.randomness.sources import Seeded
from numerics.randomness.streams import COMPILED_FROM, replicate_keys
from numerics.runs.sampled import sampled_run
from proofs.arithmetic.fields import Rationals
from proofs.variance.covariance import covariance, mean
from proofs.variance.derivation import answer
from proofs.variance.weights import covariance_rows
from verify.comparing.exhaustive import precise, run_exhaustively, shared_digits
from verify.comparing.rounding import as_fraction
from verify.designs.combination import Combination
from verify.designs.randomization import randomizations
from verify.designs.registry import families
from verify.designs.strata import Sized
from verify.reading.designs import as_design
from verify.reading.integrands import read_integrands

SETS = [
    "sobol(2, 2)",
    "faure(3, 1, 2)",
    "halton(3, 2)",
    "points([[0, 1/2], [1/4, 1/2], [1/4, 0]])",
    "faure(5, 1, 1)",
    "head(faure(3, 2, 1), 4)",
    "points([1/2, 1/2])",
    "head(faure(4, 1, 1), 3)",
]
NESTED = [
    "antithetic(shift(lattice(3, [1, 2])))",
    "antithetic(centered_lhs(2, 2))",
    "baker(shift(points([[0, 0], [1/3, 1/5]])))",
    "baker(antithetic(owen(sobol(1, 2))))",
    "antithetic(baker(lhs(2, 2)))",
    "join(shift(lattice(4, [1])), owen(sobol(2, 1)))",
    "join(shift(points([0, 1/5, 1/2])), digital_shift(faure(3, 1, 1)))",
    "join(antithetic(iid(1, 1)), lhs(2, 1))",
    "join(antithetic(shift(lattice(2, [1]))), shift(lattice(4, [1])))",
    "join(shift(lattice(3, [1])), center(3, 1))",
    "join(copies(lattice(2, [1]), center(1, 1)), antithetic(centered_lhs(1, 1)))",
    "supercube(shift(lattice(3, [1])), owen(faure(3, 1, 1)))",
    "supercube(antithetic(iid(1, 1)), centered_lhs(2, 1))",
    "copies(lattice(2, [1, 1]), modified_lhs(2, 2))",
    "copies(points([[0, 1/3], [1/4, 0]]), lhs(2, 2))",
    "copies(points([0, 1/3]), shift(points([0, 1/7])))",
    "copies(lattice(2, [1]), antithetic(iid(1, 1)))",
    "head(lhs(3, 2), 2)",
    "head(stratified(2, 2), 3)",
    "head(antithetic(shift(lattice(2, [1, 1]))), 3)",
    "rotation(3, 2)",
    "shift(head(lattice(5, [1, 2]), 3))",
    "shift(lattice(4, [2, 1]))",
    "shift(lattice_rule([[1/2, 0], [1/4, 1/2]]))",
    "owen(points([0, 1/3, 1/2]))",
    "owen(join(sobol(1, 1), sobol(1, 1)))",
    "digital_shift(net(2, [[[1, 0], [1, 1], [0, 1]]]))",
    "digital_shift(polynomial_lattice(7, [1, 2]))",
    "interlace(owen(sobol(1, 2)), 2)",
    "interlace(owen(sobol(2, 2)), 2)",
    "interlace(linear_scramble(sobol(1, 4)), 2)",
    "interlace(owen(faure(3, 1, 2)), 2)",
    "interlace(digital_shift(sobol(2, 2)), 2)",
    "interlace(digit_permutation(faure(3, 1, 2)), 2)",
    "owen(interlace(sobol(1, 2), 2))",
    "multijittered(2)",
    "oa_lhs(2, 1)",
    "random_lattice(6, 2)",
    "shift(kronecker(3, [2/7, 3/5]))",
    "shift(skip(kronecker(4, [2/7]), 1))",
    "owen(hammersley(4, 2))",
    "shift(hammersley(3, 2))",
    "owen(skip(sobol(2, 2), 1))",
    "skip(antithetic(shift(lattice(2, [1, 1]))), 1)",
    "digital_shift(niederreiter(4, 1, 2))",
    "owen(points([0, 1/2]), base=4)",
    "digit_permutation(points([0, 1/2]), base=4)",
    "linear_scramble(polynomial_lattice(6, [3], base=4))",
]
SMALL = [
    *(f"{name}({points})" for name in randomizations() for points in SETS),
    *(f"{name}({n}, {s})" for name in families(Sized) for n, s in ((1, 2), (2, 2), (3, 1))),
    *NESTED,
]
LARGE = [
    *(
        f"{name}({points})"
        for name in randomizations()
        for points in (
            "sobol(9, 3)",
            "faure(7, 3, 3)",
            "halton(300, 3)",
            "lattice(512, [1, 149, 113])",
            "polynomial_lattice(67, [1, 40, 53], digits=64)",
        )
    ),
    *(f"{name}({7 if name == 'stratified' else 300}, 3)" for name in families(Sized)),
    "antithetic(baker(shift(korobov(151, 24, 3))))",
    "supercube(owen(sobol(8, 2)), lhs(256, 1))",
    "copies(lattice(5, [1, 2, 3]), lhs(50, 3))",
    *(f"{name}(niederreiter(4, 4, 3))" for name in randomizations()),
    "linear_scramble(faure(9, 2, 3))",
    "oa_lhs(16, 3)",
    "oa_lhs(9, 3)",
    "interlace(owen(sobol(8, 6)), 2)",
    "interlace(linear_scramble(niederreiter(3, 5, 9)), 3)",
    "shift(r_sequence(200, 3))",
    "owen(kronecker(100, [sqrt(2), sqrt(3), pi]))",
    "shift(hammersley(100, 3))",
    "owen(head(skip(sobol(31, 3), 2^30 - 50), 100))",
]


def functions(design):
    if design.s == 1:
        return read_integrands(["x1^3 + 2*(x1 >= 1/2)*x1", "abs(x1 - 2/7)"], 1)
    return read_integrands(["x1^2*x2 + (x2 >= 1/2)", "max(x1, 1/3)*x2 + x1"], design.s)


def test_each_combination_has_an_instance():
    names = set(families(Combination))
    assert names <= {text.partition("(")[0] for text in NESTED}


@pytest.mark.parametrize("text", SMALL)
def test_the_exhaustive_run_has_the_derived_moments_to_50_digits(text):
    design = as_design(text)
    f, g = pair = functions(design)
    moments = run_exhaustively(design, pair)
    derived = answer(
        lambda k, laws: [
            mean(k, laws, f.expr),
            covariance(k, laws, f.expr, f.expr),
            covariance(k, laws, f.expr, g.expr),
        ],
        design.laws,
        60,
    )
    for value, run in zip(derived, [moments.means[0], *moments.covariances[0]], strict=True):
        assert value.grade == "exact"
        assert shared_digits(value, as_fraction(run)) >= 50


@pytest.mark.parametrize(
    "text",
    [f"{name}(head(sobol(2, 2), 3))" for name in randomizations()]
    + NESTED[:1]
    + NESTED[5:9]
    + NESTED[13:16],
)
def test_both_witnesses_number_the_points_alike(text):
    design = as_design(text)
    f, g = pair = functions(design)
    singles = [
        Estimator(precise(h), [1 * (i == j) for j in range(design.n)])
        for h in pair
        for i in range(design.n)
    ]
    run = np.array(run_exhaustively(design, pair, singles).covariances, dtype=float)[: design.n]
    derived = covariance_rows(
        Rationals(), design.laws, [f.expr, g.expr], f.expr, np.arange(design.n)
    )
    np.testing.assert_allclose(run, derived.astype(float), rtol=0, atol=1e-15)


@pytest.mark.parametrize("text", SMALL)
def test_the_fast_path_is_the_plain_path(text):
    sampler, keys = as_design(text).sampler, replicate_keys(5, range(4))
    plain = [np.array(sampler.columns(Seeded(int(key))), dtype=float).T for key in keys]
    np.testing.assert_allclose(sampler.block(keys, range(sampler.n)), plain, rtol=0, atol=1e-15)


@pytest.mark.parametrize("text", LARGE)
def test_large_blocks_have_the_bits_of_small_ones_and_of_the_plain_path(text):
    sampler = as_design(text).sampler
    keys = replicate_keys(3, range(2 * COMPILED_FROM // (sampler.n * sampler.s)))
    whole = sampler.block(keys, range(sampler.n))
    assert np.array_equal(whole[-1:], sampler.block(keys[-1:], range(sampler.n)))
    assert np.array_equal(whole[:, 17:-3], sampler.block(keys, range(17, sampler.n - 3)))
    assert whole.min() > 0 and whole.max() < 1
    if "digits=64" not in text:
        np.testing.assert_allclose(
            whole[0].T,
            np.array(sampler.columns(Seeded(int(keys[0]))), dtype=float),
            rtol=0,
            atol=1e-15,
        )


@pytest.mark.parametrize("text", [text for text in LARGE if "cent" not in text])
def test_a_sampled_run_has_the_derived_variance(text):
    design = as_design(text)
    # A step keeps the tails light, so that the standard error means what it says.
    (f,) = read_integrands("(x1 < 5/11)*(x2 < 3/13)*(x3 > 4/17)", 3)
    found = sample_variance(
        sampled_run(design.sampler, [Estimator(f.function)], 1, range(1500))[:, 0]
    )
    assert abs(found.value - float(verify.reference("variance", design, f).value)) < 5 * found.error


OWN = [
    *(
        f"{name}({points})"
        for name in randomizations()
        for points in ("sobol(5, 3)", "halton(20, 2)")
    ),
    *(f"{name}(4, 2)" for name in families(Sized)),
    *NESTED[::3],
]


@pytest.mark.parametrize("text", OWN)
def test_our_own_sampler_passes_its_audit_in_any_point_order(text):
    points = as_design(text).sample(500, seed=11)
    order = np.random.default_rng(0).permuted(np.tile(np.arange(points.shape[1]), (500, 1)), axis=1)
    verify.assert_sampler(np.take_along_axis(points, order[:, :, None], axis=1), text)


def test_replicates_depend_only_on_the_seed_and_their_number():
    design = verify.lhs(8, 2)
    assert np.array_equal(design.sample(3, seed=4), design.sample(7, seed=4)[:3])
    assert not np.isin(design.sample(3, seed=4), design.sample(3, seed=5)).any()
