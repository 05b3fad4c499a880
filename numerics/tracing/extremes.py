"""A real generator that favours the ends of the unit interval.

A sampler's rare branches, such as a guard against the value 1, lie mostly there, and ordinary seeds
would leave them untried.
"""

from typing import Any

import numpy as np

_NEAREST = 1e-6


class ExtremeGenerator(np.random.Generator):
    def random(self, size: Any = None, dtype: Any = np.float64, out: Any = None) -> Any:
        u = np.asarray(super().random(np.shape(out) if out is not None else size))
        kind, rest = np.divmod(3 * u, 1)
        tail = _NEAREST**rest
        values = np.choose(kind.astype(int), [tail, rest, 1 - tail])
        if out is not None:
            out[...] = values
            return out
        return float(values) if size is None else values

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        if size is None:
            size = np.broadcast(low, high).shape or None
        values = low + np.subtract(high, low) * self.random(size)
        return float(values) if size is None else values


def extreme_generator(seed: int) -> np.random.Generator:
    return ExtremeGenerator(np.random.PCG64(seed))
