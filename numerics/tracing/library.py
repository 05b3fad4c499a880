"""NumPy's functions that are traced by writing them in terms of others."""

from typing import Any

import numpy as np

from numerics.tracing.arrays import Traced, holds_traced
from numerics.tracing.calls import each_traced, moved, placeholder, really, traced, written_out
from numerics.tracing.calls import numpy_call as numpy_call  # complete once this file is loaded
from numerics.tracing.indexing import mapped, objects
from numerics.tracing.tracer import Tracer


@written_out("array")
def _array(tracer: Tracer, given: Any, dtype: Any = None, *, copy: Any = True, **rest: Any) -> Any:
    if not holds_traced(given):
        return traced(tracer, np.array(given, dtype, **rest))
    array = Traced.of(tracer, given)
    array = array.result(np.array(array.entries, copy=copy or None, **rest))
    return Traced.of(tracer, array).astype(array.dtype if dtype is None else dtype, copy=False)


@written_out("asarray", "asanyarray", "ascontiguousarray")
def _asarray(tracer: Tracer, given: Any, dtype: Any = None) -> Any:
    found = _array(tracer, given, dtype, copy=None)
    if isinstance(given, np.ndarray) and isinstance(found, Traced):
        found.entries.flags.writeable = False  # a change would not reach the real array
    return found


@written_out("empty")
def _empty(tracer: Tracer, *args: Any, **options: Any) -> Any:
    return traced(tracer, np.zeros(*each_traced(args, Traced.decided), **options))


@written_out("empty_like")
def _empty_like(tracer: Tracer, *args: Any, **options: Any) -> Any:
    return numpy_call(tracer, np.zeros_like, args, options)


@written_out("full")
def _full(tracer: Tracer, shape: Any, fill_value: Any, dtype: Any = None) -> Any:
    if isinstance(fill_value, float) and np.isnan(fill_value):
        array = _empty(tracer, shape, dtype)
        array.entries[...] = tracer.graph.nan()
        return array
    value = Traced.of(tracer, fill_value)
    array = _empty(tracer, shape, value.dtype if dtype is None else dtype)
    array[...] = value
    return array


@written_out("full_like")
def _full_like(tracer: Tracer, like: Any, fill_value: Any, dtype: Any = None) -> Any:
    array = Traced.of(tracer, like)
    return _full(tracer, array.shape, fill_value, array.dtype if dtype is None else dtype)


@written_out("fromiter")
def _fromiter(tracer: Tracer, items: Any, dtype: Any, count: int = -1) -> Any:
    return _array(tracer, list(items)[: None if count < 0 else count], dtype)


@written_out("where")
def _where(tracer: Tracer, condition: Any, *choices: Any) -> Any:
    if not choices:
        return really(tracer, np.where, (condition,), {})
    test = Traced.of(tracer, condition).cast(np.dtype(bool))
    then, otherwise = (Traced.of(tracer, choice) for choice in choices)
    dtype = np.where(True, *each_traced(choices, placeholder)).dtype
    return then.result(mapped(tracer.graph.where, test, then.entries, otherwise.entries), dtype)


@written_out("clip")
def _clip(tracer: Tracer, given: Any, a_min: Any = None, a_max: Any = None, **ends: Any) -> Any:
    low, high = ends.pop("min", a_min), ends.pop("max", a_max)
    if ends:
        tracer.refuse(f"it calls clip with {' and '.join(ends)}")
    array = Traced.of(tracer, given)
    raised = array if low is None else np.maximum(array, low)
    return raised if high is None else np.minimum(raised, high)


@written_out("round", "around")
def _round(tracer: Tracer, given: Any, decimals: int = 0) -> Any:
    array = Traced.of(tracer, given)
    if array.dtype.kind != "f":
        return really(tracer, np.round, (array, decimals), {})
    return np.rint(array * 10.0**decimals) / 10.0**decimals


@written_out("divmod")
def _divmod(tracer: Tracer, x: Any, y: Any) -> Any:
    return Traced.of(tracer, x) // y, Traced.of(tracer, x) % y


@written_out("modf")
def _modf(tracer: Tracer, given: Any) -> Any:
    whole = np.trunc(Traced.of(tracer, given))
    return given - whole, whole


@written_out("mean")
def _mean(tracer: Tracer, given: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    array = Traced.of(tracer, given)
    total = np.sum(array, axis, keepdims=keepdims)
    return total / (array.size // np.size(total))


@written_out("diff")
def _diff(tracer: Tracer, given: Any, *, axis: int = -1) -> Any:
    array = Traced.of(tracer, given).moved_axis(axis, 0)
    return np.moveaxis(array[1:] - array[:-1], 0, axis)


@written_out("append")
def _append(tracer: Tracer, first: Any, second: Any, axis: int | None = None) -> Any:
    return moved(tracer, np.concatenate, ([first, second], axis), {})


@written_out("outer")
def _outer(tracer: Tracer, x: Any, y: Any) -> Any:
    return np.multiply.outer(np.ravel(Traced.of(tracer, x)), np.ravel(Traced.of(tracer, y)))


@written_out("matmul", "dot")
def _matmul(tracer: Tracer, x: Any, y: Any) -> Any:
    left, right = Traced.of(tracer, x), Traced.of(tracer, y)
    if left.dtype.kind == right.dtype.kind == "b" or not left.ndim or not 0 < right.ndim <= 2:
        return really(tracer, np.matmul, (x, y), {})
    if right.ndim == 1:
        return np.sum(left * right, axis=-1)
    return np.sum(left[..., None] * right, axis=-2)


@written_out("take")
def _take(tracer: Tracer, given: Any, indices: Any, axis: int | None = None) -> Any:
    array = Traced.of(tracer, given)
    if axis is None:
        return array.ravel()[indices]
    return array[(slice(None),) * (axis % array.ndim) + (indices,)]


def _along(array: Traced, indices: Any, axis: int) -> tuple[Any, ...]:
    key: list[Any] = list(np.indices(array.shape, sparse=True))
    key[axis] = indices
    return tuple(key)


@written_out("take_along_axis")
def _take_along_axis(tracer: Tracer, given: Any, indices: Any, axis: int = -1) -> Any:
    array = Traced.of(tracer, given)
    return array[_along(array, indices, axis)]


@written_out("put_along_axis")
def _put_along_axis(tracer: Tracer, array: Any, indices: Any, values: Any, axis: int) -> None:
    array[_along(array, indices, axis)] = values


@written_out("argsort")
def _argsort(tracer: Tracer, given: Any, axis: int = -1, **options: Any) -> Any:
    array = Traced.of(tracer, given)
    if array.is_constant:
        return really(tracer, np.argsort, (array, axis), options)
    lines = np.moveaxis(array.entries, axis, -1)
    orders = [tracer.argsort(line.tolist()) for line in lines.reshape(-1, lines.shape[-1])]
    entries = objects([k for order in orders for k in order], lines.shape)
    return array.result(np.moveaxis(entries, -1, axis), np.dtype(np.intp))


@written_out("sort")
def _sort(tracer: Tracer, given: Any, axis: int = -1, **options: Any) -> Any:
    return _take_along_axis(tracer, given, _argsort(tracer, given, axis, **options), axis)


@written_out("searchsorted")
def _searchsorted(tracer: Tracer, edges: Any, values: Any, side: str = "left") -> Any:
    below = np.less if side == "left" else np.less_equal
    return np.sum(below.outer(Traced.of(tracer, edges), Traced.of(tracer, values)), axis=0)


@written_out("apply_along_axis")
def _apply_along_axis(tracer: Tracer, function: Any, axis: int, given: Any, *args: Any) -> Any:
    lines = Traced.of(tracer, given).moved_axis(axis, -1)
    found = Traced.of(tracer, [function(x, *args) for x in lines.reshape(-1, lines.shape[-1])])
    found = found.reshape(*lines.shape[:-1], *found.shape[1:])
    return np.moveaxis(found, -1, axis) if found.ndim == lines.ndim else found
