"""Samplers in plain NumPy. Each is a design as it stands:

rqmc reference variance examples/samplers.py:multijittered --n 16 --s 2 -f "x1*x2"
"""

from math import gcd, isqrt

import numpy as np


def hypercube(n, s, seed):
    """A Latin hypercube."""
    rng = np.random.default_rng(seed)
    points = np.empty((n, s))
    for j in range(s):
        points[:, j] = (rng.permutation(n) + rng.random(n)) / n
    return points


def naive_hypercube(n, s, seed):
    """A faulty one: each entry is swapped with any other, so some orders come more often."""
    rng = np.random.default_rng(seed)
    points = np.empty((n, s))
    for j in range(s):
        cells = np.arange(n)
        for i in range(n):
            k = rng.integers(n)
            cells[i], cells[k] = cells[k], cells[i]
        points[:, j] = (cells + rng.random(n)) / n
    return points


def multijittered(n, s, seed):
    """Chiu, Shirley and Wang (1994), for n = k^2 and s = 2."""
    rng = np.random.default_rng(seed)
    k = isqrt(n)
    column, row = np.divmod(np.arange(n), k)
    across = np.array([rng.permutation(k) for _ in range(k)])
    down = np.array([rng.permutation(k) for _ in range(k)])
    cells = np.column_stack([column * k + across[column, row], row * k + down[row, column]])
    return (cells + rng.random((n, 2))) / n


def correlated(n, s, seed):
    """Kensler (2013): the same, with one permutation for all columns and one for all rows."""
    rng = np.random.default_rng(seed)
    k = isqrt(n)
    column, row = np.divmod(np.arange(n), k)
    across = rng.permutation(k)
    down = rng.permutation(k)
    cells = np.column_stack([column * k + across[row], row * k + down[column]])
    return (cells + rng.random((n, 2))) / n


def random_lattice(n, s, seed):
    """A shifted lattice with a random generating vector."""
    rng = np.random.default_rng(seed)
    z = rng.choice([a for a in range(1, n + 1) if gcd(a, n) == 1], size=s)
    return (np.outer(np.arange(n), z) / n + rng.random(s)) % 1
