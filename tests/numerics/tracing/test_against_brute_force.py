"""Random small samplers: the trace against an enumeration of every draw, in exact arithmetic."""

from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from flint import fmpq, fmpq_poly
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import verify
from numerics.randomness.enumeration import Affine, all_cases
from proofs.arithmetic.balls import to_fmpq
from proofs.arithmetic.columns import products
from proofs.arithmetic.fields import Rationals
from proofs.designs.traced import Traced
from proofs.functions.branches import X


class Enumerating(np.random.Generator):
    """Each discrete draw forks the run, and each continuous one is an affine symbol."""

    def __init__(self, case):
        super().__init__(np.random.PCG64(0))
        self.case, self.count = case, 0

    def path(self):
        self.count += 1
        return (self.count,)

    def several(self, draw, size):
        if size is None:
            return draw()
        return np.array([draw() for _ in range(np.prod(size))]).reshape(size)

    def random(self, size=None):
        return self.several(lambda: self.case.uniform(self.path()), size)

    def integers(self, high, size=None):
        return self.several(lambda: self.case.choice(self.path(), high), size)

    def choice(self, options):
        return options[self.integers(len(options))]

    def permutation(self, x):
        x = np.arange(x) if np.ndim(x) == 0 else x
        return x[self.case.permutation(self.path(), len(x))]

    def shuffle(self, x):
        x[:] = self.permutation(x)


STARTS = {
    "independent": lambda rng, n: rng.random(n),
    "jittered": lambda rng, n: (rng.random(n) + np.arange(n)) / n,
    "hypercube": lambda rng, n: (rng.random(n) + rng.permutation(n)) / n,
    "with replacement": lambda rng, n: (rng.random(n) + rng.integers(2, size=n)) / 2,
    "shifted": lambda rng, n: (np.repeat(rng.random(1), n) * n + np.arange(n)) % n / n,
    "xor": lambda rng, n: (rng.random(n) + (np.arange(n) ^ rng.integers(4))) / 4,
}


def swap(rng, x):
    k = rng.integers(len(x))
    x[0], x[k] = x[k], x[0]
    return x


def shuffled(rng, x):
    rng.shuffle(x)
    return x


def branch(rng, x):
    if rng.integers(3) == 0:
        return 1 - x
    return x


def by_its_own_half(rng, x):
    return x[::-1] if np.floor(2 * x[0]) == 1 else x


def assigned(rng, x):
    y = np.empty_like(x)
    y[rng.permutation(len(x))] = x
    return y


STEPS = {
    "fold": lambda rng, x: 1 - abs(2 * x - 1),
    "mirror": lambda rng, x: 1 - x,
    "double": lambda rng, x: 2 * x % 1,
    "squeeze": lambda rng, x: x / 2,
    "turn": lambda rng, x: (3 * x + rng.integers(3)) % 3 / 3,
    "multiply": lambda rng, x: x * rng.choice([1, 2]) % 1,
    "some mirrored": lambda rng, x: np.where(rng.integers(2, size=len(x)) == 1, x, 1 - x),
    "pick": lambda rng, x: x[rng.integers(len(x), size=len(x))],
    "antithetic": lambda rng, x: np.concatenate([x[:-1], 1 - x[:1]]),
    "swap": swap,
    "shuffle": shuffled,
    "branch": branch,
    "by its own half": by_its_own_half,
    "assign": assigned,
}
ENDS = {
    "as they are": lambda rng, x: x,
    "rows shuffled": lambda rng, x: rng.permutation(x),
    "copy": lambda rng, x: np.column_stack([x[:, 0], np.roll(x[:, 0], 1)])[:, : x.shape[1]],
    "exchanged": lambda rng, x: x[:, rng.permutation(x.shape[1])],
}


def sampler_of(columns, end):
    def sampler(n, s, seed):
        rng = np.random.default_rng(seed)
        made = []
        for start, steps in columns:
            x = start(rng, n)
            for step in steps:
                x = step(rng, x)
            made.append(x)
        return end(rng, np.stack(made, axis=1))

    return sampler


def mean_of_product(factors):
    """Of polynomials of affine values: an integral for each uniform input."""
    by_input = {}
    for polynomial, x in factors:
        assert isinstance(x, Affine)
        first, last = map(to_fmpq, x.ends())
        by_input[x.path] = by_input.get(x.path, 1) * polynomial(fmpq_poly([first, last - first]))
    return np.prod([each.integral()(fmpq(1)) for each in by_input.values()])


F = [fmpq_poly([1, 2, 0, -5]), fmpq_poly([3, -1, 7])]
G = [fmpq_poly([0, 1, 4]), fmpq_poly([2, 0, 1, 3])]


def brute_force(sampler, n, s):
    """E[f(u_i) g(u_j)] for all pairs; None if there are too many cases."""
    totals = Counter()
    for count, (p, x) in enumerate(all_cases(lambda case: sampler(n, s, Enumerating(case)))):
        if count == 600:
            return None
        for i, j in product(range(n), repeat=2):
            totals[i, j] += to_fmpq(Fraction(p)) * mean_of_product([*zip(F, x[i]), *zip(G, x[j])])
    return [totals[pair] for pair in product(range(n), repeat=2)]


def as_product(polynomials, s):
    return {
        j: sum(int(c.p) * X**k for k, c in enumerate(polynomials[j].coeffs())) for j in range(s)
    }


COLUMNS = st.tuples(
    st.sampled_from(sorted(STARTS)), st.lists(st.sampled_from(sorted(STEPS)), max_size=3)
)
SAMPLERS = st.tuples(
    st.integers(2, 3), st.lists(COLUMNS, min_size=1, max_size=2), st.sampled_from(sorted(ENDS))
)


def holds(recipe):
    n, columns, end = recipe
    s = len(columns)
    sampler = sampler_of([(STARTS[a], [STEPS[k] for k in b]) for a, b in columns], ENDS[end])
    expected = brute_force(sampler, n, s)
    assume(expected is not None)
    design = verify.custom(sampler, n, s)
    assert isinstance(design.laws, Traced), design.notes
    field = Rationals()
    first, second = np.divmod(np.arange(n * n), n)
    columns = design.laws.columns(field, as_product(F, s), as_product(G, s), first, second, n * n)
    assert list(products(field, columns, n * n)) == expected


@settings(max_examples=8)
@given(SAMPLERS)
def test_the_trace_of_a_composed_sampler_is_its_brute_force(recipe):
    holds(recipe)


@pytest.mark.slow
@settings(max_examples=300)
@given(SAMPLERS)
def test_the_same_for_many_more(recipe):
    holds(recipe)
