"""Ways in which people write samplers: each has its design's laws, or is refused with its line."""

import inspect
import math
import os
import random
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial

import numpy as np
import pytest
from numpy.random import default_rng
from scipy.stats import qmc

import verify
from numerics.tracing.floats import fraction_meant
from numerics.tracing.obstacles import Untraceable
from numerics.tracing.trace import trace
from proofs.designs.traced import Traced
from proofs.variance.differences import difference
from verify.reading.designs import as_design

SOUND = {}


def is_(design):
    def register(function):
        SOUND[function.__name__] = function, design
        return function

    return register


@is_("lhs(5, 2)")
def by_ranks(n, s, seed):
    rng = default_rng(seed)
    ranks = np.argsort(rng.uniform(size=(n, s)), axis=0).argsort(axis=0)
    return (ranks + 1 - rng.random((n, s))) / n


@is_("lhs(5, 2)")
def permuted(n, s, seed):
    rng = default_rng(seed)
    return rng.permuted((np.arange(n)[:, None] + rng.random((n, s))) / n, axis=0)


@is_("lhs(5, 2)")
def shuffled_in_place(n, s, seed):
    rng = default_rng(seed)
    edges = np.linspace(0, 1, n + 1)[:, None]
    x = rng.uniform(edges[:-1], edges[1:], (n, s))
    for column in x.T:
        rng.shuffle(column)
    rng.shuffle(x)
    return x


@is_("lhs(5, 2)")
def scattered(n, s, seed):
    x = np.zeros((n, s))
    for j, rng in enumerate(default_rng(seed).spawn(s)):
        x[rng.choice(n, n, replace=False), j] = (np.arange(n) + rng.random(n)) / n
    return x


@is_("lhs(4, 2)")
def with_lists(n, s, seed):
    import numpy

    rng = numpy.random.default_rng(seed)
    columns = []
    for _ in range(s):
        cells = list(range(n))
        for i in range(n):
            k = i + math.floor(rng.random() * (n - i))
            cells[i], cells[k] = cells[k], cells[i]
        columns.append([(int(k) + float(rng.random())) / n for k in cells])
    return numpy.array(columns).T


@is_("baker(shift(lattice(7, [1, 3])))")
def wrapped_by_a_mask(n, s, seed):
    x = np.outer(np.arange(n), [1, 3]) / n % 1 + default_rng(seed).random(s)
    x[x >= 1] -= 1
    return 1 - np.abs(2 * x - 1)


@is_("shift(lattice(5, [1, 2]))")
def wrapped_by_a_branch(n, s, seed):
    shift = default_rng(seed).random(s)
    x = np.empty((n, s))
    for i, j in np.ndindex(n, s):
        x[i, j] = i * (j + 1) / n % 1 + shift[j]
        if x[i, j] >= 1:
            x[i, j] -= 1
    return x


@cache
def sobol_words(n, s, bits):
    return (qmc.Sobol(s, scramble=False).random(n) * 2.0**bits).astype(np.uint64)


@is_("digital_shift(sobol(2, 2))")
def xor_of_words(n, s, seed, bits=53):
    shift = default_rng(seed).integers(2**bits, size=s, dtype=np.uint64)
    return (sobol_words(n, s, bits) ^ shift) / 2**bits


@is_("digital_shift(sobol(2, 2))")
def xor_of_digits(n, s, seed):
    rng = default_rng(seed)
    places = 2.0 ** -np.arange(1, 13)
    digits = np.floor(qmc.Sobol(s, scramble=False).random(n)[..., None] / places).astype(int) % 2
    return (digits ^ rng.integers(2, size=(s, 12))) @ places + rng.random(s) * places[-1]


@is_("owen(sobol(3, 2))")
def nested(n, s, seed):
    rng = default_rng(seed)
    cells = (qmc.Sobol(s, scramble=False).random(n) * n).astype(int)
    x = cells.copy()
    for j, k in np.ndindex(s, 3):
        x[:, j] ^= rng.integers(2, size=2**k)[cells[:, j] >> 3 - k] << 2 - k
    return (x + rng.random((n, s))) / n


@dataclass
class Mirrored:
    half: int

    def __call__(self, n, s, seed):
        x = np.empty((n, s))
        x[: self.half] = np.random.default_rng(seed).random((self.half, s))
        return np.r_[x[: self.half], 1 - x[: self.half]]


SOUND["an object"] = Mirrored(2), "antithetic(iid(2, 2))"


@is_("iid(2, 1)")
def unequal_strata(n, s, seed):
    rng = default_rng(seed)
    k = rng.choice(3, size=(n, s), p=[0.1, 0.3, 0.6])
    return np.array([0, 0.1, 0.4])[k] + np.array([0.1, 0.3, 0.6])[k] * rng.random((n, s))


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_sampler_has_exactly_the_laws_of_its_design(name):
    function, text = SOUND[name]
    design = as_design(text)
    found = trace(function, design.n, design.s)
    laws = Traced(design.n, design.s, found.table, found.pairs)
    assert laws.uniform_on_average
    assert difference(laws, design.laws, of_pairs=True) is None


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("lhs(4, 2)", "modified_lhs(4, 2)"),
        ("owen(sobol(2, 2))", "digital_shift(sobol(2, 2))"),
        ("shift(lattice(5, [1, 2]))", "shift(lattice(5, [1, 3]))"),
        ("baker(shift(lattice(3, [1])))", "shift(lattice(3, [1]))"),
        ("digital_shift(faure(3, 1, 2))", "digit_permutation(faure(3, 1, 2))"),
    ],
)
def test_unlike_designs_are_told_apart_by_a_pair_of_functions(first, second):
    found = difference(as_design(first).laws, as_design(second).laws, of_pairs=True)
    assert found.first != found.second


def test_a_grid_of_32_bits_has_its_exact_bias():
    design = verify.custom(partial(xor_of_words, bits=32), 4, 2)
    assert verify.reference("mean", design, "x1").details["bias"].exact == Fraction(-1, 2**33)
    # The point 1/2 is on the grid, so the two sides of the jump count differently.
    assert verify.reference("mean", design, "x1 <= 1/2").value.exact * 2**32 == 2**31 + 1
    assert verify.reference("mean", design, "x1 < 1/2").value.exact * 2 == 1


ELSEWHERE = default_rng(1)
HIDDEN = {"rng": default_rng(2)}
UNTRACEABLE = {
    "two generators": lambda n, s, seed: default_rng(seed).random((n, s))[
        default_rng(seed).permutation(n)
    ],
    "also uses": lambda n, s, seed: ((u := default_rng(seed).random((n, s))).argsort(0) + u) / n,
    "otherwise than from": lambda n, s, seed: np.random.RandomState(seed).rand(n, s),
    "draws otherwise": lambda n, s, seed: (default_rng(seed).random((n, s)) + random.random()) % 1,
    "it draws other": lambda n, s, seed: ELSEWHERE.random((n, s)),
    "default_rng": lambda n, s, seed: np.full((n, s), os.urandom(1)[0] / 256),
    "with the seed": lambda n, s, seed: default_rng(seed + 1).random((n, s)),
    "to a library": lambda n, s, seed: qmc.LatinHypercube(s, rng=seed).random(n),
    "applies sqrt": lambda n, s, seed: np.sqrt(default_rng(seed).random((n, s))),
    "from beta": lambda n, s, seed: default_rng(seed).beta(1, 1, (n, s)),
    "float32": lambda n, s, seed: default_rng(seed).random((n, s)).astype(np.float32),
    "two continuous": lambda n, s, seed: default_rng(seed).random((2, n, s)).sum(axis=0) % 1,
    "multiplies": lambda n, s, seed: default_rng(seed).random((n, s)) ** 2,
    "too many": lambda n, s, seed: (
        default_rng(seed).integers(2**31, size=(n, s)) * 48271 % 2147483647 / 2147483647
    ),
}


@pytest.mark.parametrize("reason", UNTRACEABLE)
def test_what_cannot_be_traced_is_refused_with_the_reason_and_the_line(reason):
    function = UNTRACEABLE[reason]
    with pytest.raises(Untraceable, match=reason) as refusal:
        trace(function, 3, 2, 200_000)
    lines, first = inspect.getsourcelines(function)
    assert first <= refusal.value.place.line <= first + len(lines)


def rarely_from_elsewhere(n, s, seed):
    x = default_rng(seed).random((n, s))
    return x / 2 if HIDDEN["rng"].random() < 1e-12 else x


def rounds_otherwise_than_real_numbers(n, s, seed):
    cells = np.floor(np.arange(n) / 49 * 49)[:, None]
    return (cells + default_rng(seed).random((n, s))) / n


def swallows_the_refusal(n, s, seed):
    try:
        return default_rng(seed % 2**32).random((n, s))
    except Exception:
        return default_rng(seed).random((n, s))


def counts_its_calls(n, s, seed, calls=[]):  # noqa: B006
    calls.append(1)
    return default_rng(seed).random((n, s)) / (1 + len(calls) % 3)


def rejects(n, s, seed):
    rng = default_rng(seed)
    while (u := rng.random()) > 0.5:
        pass
    return np.full((n, s), 2 * u)


@pytest.mark.parametrize(
    "function",
    [
        rarely_from_elsewhere,
        rounds_otherwise_than_real_numbers,
        swallows_the_refusal,
        counts_its_calls,
        rejects,
    ],
)
def test_a_trace_that_would_be_wrong_is_not_given(function):
    with pytest.raises(Untraceable):
        trace(function, 3, 1, 200_000)


def test_tracing_leaves_the_function_and_numpy_as_they_were():
    before = dict(globals()), np.empty, np.random.default_rng
    trace(with_lists, 2, 1)
    assert (dict(globals()), np.empty, np.random.default_rng) == before


@pytest.mark.parametrize(
    ("x", "meant"),
    [
        (0.1 + 0.2, Fraction(3, 10)),
        (88 * 55 / 89 % 1, Fraction(34, 89)),
        (2.0**-60, Fraction(1, 2**60)),
        (1e-20, Fraction(1, 10**20)),
        (1 - 1e-12, 1 - Fraction(1, 10**12)),
        (math.sqrt(2), None),
        (1 / 3 + 1e-13, None),
    ],
)
def test_only_rounding_is_taken_away_from_a_float(x, meant):
    assert fraction_meant(x) == meant


def two_truth_values(n, s, seed):
    rng = np.random.default_rng(seed)
    return np.full((n, s), ((rng.random() < 0.03) + (rng.random() < 0.03)) / 2)


def nan_as_a_marker(n, s, seed):
    x = np.full((n, s), np.nan)
    if np.random.default_rng(seed).integers(5000):
        x[:] = 0.5
    return np.where(np.isnan(x), 0.5, x)


def nan_left_over(n, s, seed):
    x = np.full((n, s), np.nan)
    if np.random.default_rng(seed).random() < 0.9999999:
        x[:] = 0.5
    return x


def lowest_bits(n, s, seed):
    return (np.random.default_rng(seed).random((n, s)) * 2.0**64).astype(np.uint64) % 4 / 4


def last_digits(n, s, seed):
    return np.random.default_rng(seed).random((n, s)) * 2**53 % 1


def guard_below_one(n, s, seed):
    return np.minimum(np.random.default_rng(seed).random((n, s)) * 1.0001, np.nextafter(1, 0)) % 1


@pytest.mark.parametrize(
    "sampler",
    [two_truth_values, nan_as_a_marker, nan_left_over, lowest_bits, last_digits, guard_below_one],
)
def test_what_real_numbers_do_not_describe_is_not_traced(sampler):
    with pytest.raises(Untraceable):
        trace(sampler, 2, 1, 200_000)


def rare_write_through_a_view(n, s, seed):
    rng = np.random.Generator(np.random.PCG64(int(seed)))
    x = np.full((n, s), np.nan)
    x[:] = rng.random((n, s))
    if rng.random() < 0.002:
        x[rng.integers(n)][0] = 0
    return x


def random_korobov(n, s, seed):
    rng = np.random.default_rng(np.random.SeedSequence(seed).spawn(1)[0])
    a = int(rng.integers(1, n))
    z = np.array([pow(a, j, n) for j in range(s)])
    return (np.outer(np.arange(n), z) / n + rng.random(s)) % 1


def test_a_random_row_is_a_view():
    design = verify.custom(rare_write_through_a_view, 2, 1)
    assert str(verify.reference("mean", design, "x1").value.exact) == "999/2000"


def test_a_random_korobov_rule_in_the_plane_is_a_random_lattice():
    own, built_in = verify.custom(random_korobov, 5, 2), verify.random_lattice(5, 2)
    found, expected = (verify.reference("variance", d, "x1*x2").value for d in (own, built_in))
    assert found.exact == expected.exact
