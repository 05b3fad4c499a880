"""A NumPy generator whose draws are symbols.

``np.random.default_rng`` returns a generator as it is, so one of these is passed as the seed. Given
a real seed as well, it notes the values that the same calls on that seed would draw.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate
from math import prod
from typing import Any, NoReturn

import numpy as np

from numerics.tracing.arrays import OPERATION, Traced
from numerics.tracing.expressions import Number, Value
from numerics.tracing.indexing import objects
from numerics.tracing.tracer import Tracer


def _shape(size: Any, *arguments: Any) -> tuple[int, ...]:
    if size is None:
        return np.broadcast_shapes(*map(np.shape, arguments))
    return tuple(int(k) for k in size) if np.ndim(size) else (int(size),)


class TracedGenerator(np.random.Generator):
    def __init__(
        self, tracer: Tracer, real: np.random.Generator | None, *, is_seed: bool = False
    ) -> None:
        super().__init__(tracer.unused_stream)
        self._tracer = tracer
        self._real = real
        self._was_started = False
        self.is_seed = is_seed
        """It stands for an integer, until a generator is made from it."""

    def started(self) -> "TracedGenerator":
        """What ``default_rng`` makes of it. A seed would start the same stream each time."""
        if not self.is_seed:
            return self
        if self._was_started:
            self._tracer.refuse("it makes two generators from one seed, and they draw alike")
        self._was_started = True
        return TracedGenerator(self._tracer, self._real)

    def _array(self, entries: Sequence[Value], shape: tuple[int, ...], dtype: Any) -> Any:
        self._tracer.step(OPERATION)
        array = Traced(self._tracer, objects(entries, shape), np.dtype(dtype))
        return array.result(array.entries)

    def _names(self, count: int, drawn: Callable[[Any], Sequence[Number]]) -> list[tuple[int, int]]:
        """Names for some new draws, whose values a real generator gives through ``drawn``."""
        self._tracer.step(count)
        call = self._tracer.new_name()
        names = [(call, k) for k in range(count)]
        if self._tracer.run.values is not None:
            self._tracer.run.values.update(zip(names, drawn(self._real), strict=True))
        return names

    def random(self, size: Any = None, dtype: Any = np.float64, out: Any = None) -> Any:
        if np.dtype(dtype) != np.float64:
            self._tracer.refuse(f"it draws numbers of the type {np.dtype(dtype)}")
        shape = _shape(size, out)
        count = prod(shape)
        names = self._names(count, lambda real: list(map(Fraction, real.random(count))))
        uniforms = self._array([self._tracer.graph.uniform(name) for name in names], shape, float)
        if out is None:
            return uniforms
        out[...] = uniforms
        return out

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        start, end = Traced.of(self._tracer, low), Traced.of(self._tracer, high)
        return start + (end - start) * self.random(_shape(size, start, end))

    def integers(
        self,
        low: Any,
        high: Any = None,
        size: Any = None,
        dtype: Any = np.int64,
        endpoint: bool = False,
    ) -> Any:
        ends = [np.asarray(end) for end in ((0, low) if high is None else (low, high))]
        shape = _shape(size, *ends)
        starts, stops = ([int(x) for x in np.broadcast_to(end, shape).flat] for end in ends)
        if any(stop + endpoint <= start for start, stop in zip(starts, stops)):
            raise ValueError("low >= high")

        def drawn(real: np.random.Generator) -> list[int]:
            values = real.integers(ends[0][()], ends[1][()], size, dtype, endpoint)
            return [int(value) - start for value, start in zip(np.ravel(values), starts)]

        graph = self._tracer.graph
        entries = [
            graph.add(start, graph.integer(name, stop + endpoint - start))
            for name, start, stop in zip(self._names(len(starts), drawn), starts, stops)
        ]
        return self._array(entries, shape, dtype)

    def _permutation(self, n: int, drawn: Callable[[Any], Any]) -> list[Value]:
        self._tracer.step(OPERATION + n)
        return self._tracer.permutation(n, None if self._real is None else drawn(self._real))

    def _population(self, given: Any) -> Traced:
        return Traced.of(self._tracer, given if np.ndim(given) else np.arange(int(given)))

    def permutation(self, x: Any, axis: int = 0) -> Any:
        array = self._population(x)
        n = array.shape[axis]
        order = self._array(self._permutation(n, lambda real: real.permutation(n)), (n,), int)
        return np.take(array, np.atleast_1d(order), axis)

    def shuffle(self, x: Any, axis: int = 0) -> None:
        if isinstance(x, np.ndarray):
            self._tracer.refuse("it shuffles in place an array that other code has made")
        shuffled = self.permutation(x, axis)
        x[:] = shuffled.tolist() if isinstance(x, list) else shuffled

    def permuted(self, x: Any, *, axis: int | None = None, out: Any = None) -> Any:
        array = Traced.of(self._tracer, x)
        if axis is None:
            shuffled = self.permutation(array.ravel()).reshape(array.shape)
        else:
            lines = array.moved_axis(axis, -1)
            each = [self.permutation(line) for line in lines.reshape(-1, lines.shape[-1])]
            shuffled = np.moveaxis(Traced.of(self._tracer, each).reshape(lines.shape), -1, axis)
        if out is None:
            return shuffled
        out[...] = shuffled
        return out

    def choice(
        self,
        a: Any,
        size: Any = None,
        replace: bool = True,
        p: Any = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> Any:
        array = self._population(a)
        n = array.shape[axis]
        shape = _shape(size)
        count = prod(shape)
        if replace:
            index = self.integers(n, size=size) if p is None else self._weighted(p, size)
        elif p is not None or not shuffle or count > n:
            self._tracer.refuse("it chooses without replacement, with weights or unshuffled")
        else:
            order = self._permutation(n, lambda real: real.choice(n, count, replace=False))
            index = self._array(order[:count], shape, int)
        return np.take(array, index, axis)

    def _weighted(self, given: Any, size: Any) -> Any:
        """Random indices with these probabilities, by inversion."""
        weights = [self._tracer.decide(w) for w in Traced.of(self._tracer, given).entries]
        edges = [Fraction(total, sum(weights)) for total in accumulate(weights)]
        table = Traced(self._tracer, objects(edges, (len(edges),)), np.dtype(float))
        return np.searchsorted(table, self.random(size), side="right")

    def spawn(self, n_children: int) -> list[np.random.Generator]:
        reals = [None] * n_children if self._real is None else self._real.spawn(n_children)
        return [TracedGenerator(self._tracer, real) for real in reals]


def _refusing(reason: str) -> Callable[..., NoReturn]:
    def refuse(self: TracedGenerator, *args: Any, **options: Any) -> NoReturn:
        self._tracer.refuse(reason)

    return refuse


def _close_all_other_ways() -> None:
    """Whatever else is done with the generator, or with it as a number, ends the trace."""
    for name in dir(np.random.Generator):
        if not name.startswith("_") and name not in vars(TracedGenerator):
            setattr(TracedGenerator, name, _refusing(f"it draws from {name}"))
    for name in ("bit_generator", "_bit_generator"):
        reason = "it hands the seed to a library or to compiled code"
        setattr(TracedGenerator, name, property(_refusing(reason)))
    arithmetic = ["add", "sub", "mul", "mod", "floordiv", "truediv", "and", "or", "xor", "pow"]
    arithmetic += ["lshift", "rshift"]
    others = ["eq", "ne", "lt", "le", "gt", "ge", "hash", "int", "index", "float", "abs", "neg"]
    others += ["str", "format"]
    for name in (*arithmetic, *(f"r{each}" for each in arithmetic), *others):
        setattr(TracedGenerator, f"__{name}__", _refusing("it computes with the seed"))
    for name in ("__reduce__", "__copy__", "__deepcopy__"):
        setattr(TracedGenerator, name, _refusing("it copies the generator"))


_close_all_other_ways()
