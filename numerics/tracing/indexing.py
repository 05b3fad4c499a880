"""Read and write arrays of expressions at indices that are random.

A key is a tuple as NumPy takes it, in which an array of objects is a random index.
"""

from collections.abc import Callable, Iterator
from math import prod
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from numerics.randomness.constants import Array
from numerics.tracing import operations
from numerics.tracing.expressions import Graph, Node, Value
from numerics.tracing.tracer import Tracer

Key: TypeAlias = tuple[Any, ...]


def objects(entries: Any, shape: tuple[int, ...]) -> Array:
    array = np.empty(prod(shape), dtype=object)
    array[:] = entries
    return array.reshape(shape)


def mapped(function: Callable[..., Value], *arrays: Array) -> Array:
    spread = np.broadcast_arrays(*arrays)
    return objects([function(*row) for row in zip(*(a.flat for a in spread))], spread[0].shape)


class _Axis(NamedTuple):
    """An axis that is indexed at random."""

    stride: int
    length: int
    indices: Array
    """The index at each entry that the key picks."""


def _is_random(part: Any) -> bool:
    return isinstance(part, np.ndarray) and part.dtype == object


def _random_axes(key: Key, ndim: int) -> Iterator[tuple[int, int]]:
    """The position in the key of each random index, and the axis that it serves."""

    def width(part: Any) -> int:
        if part is None or part is Ellipsis:
            return 0
        is_mask = not isinstance(part, slice) and np.asarray(part).dtype == bool
        return int(np.ndim(part)) if is_mask else 1

    axis = 0
    for position, part in enumerate(key):
        if _is_random(part):
            yield position, axis
        axis += ndim - sum(map(width, key)) if part is Ellipsis else width(part)


def _addresses(graph: Graph, shape: tuple[int, ...], key: Key) -> tuple[Array, list[_Axis]]:
    """The flat place of each entry that the key would pick if its random indices were 0."""
    at_zero = [np.zeros(part.shape, dtype=int) if _is_random(part) else part for part in key]
    places = np.asarray(np.arange(prod(shape)).reshape(shape)[tuple(at_zero)])
    axes = []
    for position, axis in _random_axes(key, len(shape)):
        index = key[position]
        length = shape[axis]
        # Picking from an array that counts along this axis shows where each index lands.
        counting = np.arange(index.size).reshape([-1] + [1] * (len(shape) - axis - 1))
        counting = np.broadcast_to(counting, (*shape[:axis], index.size, *shape[axis + 1 :]))
        numbered = np.arange(index.size).reshape(index.shape)
        landing = np.asarray(counting[(*at_zero[:position], numbered, *at_zero[position + 1 :])])
        forwards = [graph.sum(0, [(k, 1), (graph.is_negative(k), length)]) for k in index.flat]
        spread = objects([forwards[k] for k in landing.flat], landing.shape)
        axes.append(_Axis(prod(shape[axis + 1 :]), length, spread))
    return places, axes


def gather(graph: Graph, entries: Array, key: Key) -> Any:
    """``entries[key]``."""
    if not any(map(_is_random, key)):
        return entries[key]
    places, axes = _addresses(graph, entries.shape, key)
    flat = entries.ravel()

    def entry(place: int, *indices: Value) -> Value:
        if not indices:
            return flat[place]
        stride, length, _ = axes[-len(indices)]
        index, *later = indices
        if not isinstance(index, Node):
            return entry(place + range(length)[int(index)] * stride, *later)
        options = [entry(place + k * stride, *later) for k in range(length)]
        return graph.select(index, graph.table(options))

    return mapped(entry, places, *(axis.indices for axis in axes))


def scatter(tracer: Tracer, entries: Array, key: Key, values: Array) -> None:
    """``entries[key] = values``."""
    if sum(map(_is_random, key)) != 1:
        real = [mapped(tracer.decide, x).astype(int) if _is_random(x) else x for x in key]
        entries[tuple(real)] = values if values.ndim else values.item()
        return
    places, ((stride, length, indices),) = _addresses(tracer.graph, entries.shape, key)
    lines: dict[int, list[tuple[Value, Value]]] = {}
    for place, index, value in zip(
        places.flat, indices.flat, np.broadcast_to(values, places.shape).flat
    ):
        lines.setdefault(place, []).append((index, value))
    for start, writes in lines.items():
        line = slice(start, start + length * stride, stride)
        written = _written(tracer, entries.flat[line].tolist(), writes)
        entries.flat[line] = objects(written, (length,))


def _written(tracer: Tracer, line: list[Value], writes: list[tuple[Value, Value]]) -> list[Value]:
    """A line of entries after some values were put at random places of it."""
    graph = tracer.graph
    indices = [index for index, _ in writes]
    if tracer.is_permutation(indices) and len(indices) == len(line):
        table = graph.table([value for _, value in writes])
        return [graph.select(source, table) for source in tracer.argsort(indices)]
    for index, value in writes:
        hits = [operations.equal(graph, index, k) for k in range(len(line))]
        line = [graph.where(hit, value, old) for hit, old in zip(hits, line)]
    return line
