"""What a call of a NumPy function does to traced arrays."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from numerics.randomness.constants import Array
from numerics.tracing import operations
from numerics.tracing.arrays import OPERATION, DType, Traced, holds_traced
from numerics.tracing.expressions import Value
from numerics.tracing.indexing import mapped, objects
from numerics.tracing.tracer import Tracer

_MOVE_THE_FIRST = frozenset(
    """reshape ravel transpose swapaxes moveaxis rollaxis squeeze expand_dims broadcast_to tile
    repeat roll flip fliplr flipud rot90 resize delete split array_split hsplit vsplit diag
    diagonal tril triu copy""".split()  # noqa: SIM905
)
"""Functions that only move the entries of their first argument."""
_JOIN_THE_FIRST = frozenset(
    ["stack", "concatenate", "concat", "column_stack", "hstack", "vstack", "dstack"]
)
_MOVE_ALL = frozenset(["atleast_1d", "atleast_2d", "atleast_3d", "meshgrid", "broadcast_arrays"])
_NEED_THE_SHAPE = frozenset(["shape", "ndim", "size", "zeros_like", "ones_like", "result_type"])
_REDUCTIONS = {
    "sum": np.add.reduce,
    "prod": np.multiply.reduce,
    "max": np.maximum.reduce,
    "amax": np.maximum.reduce,
    "min": np.minimum.reduce,
    "amin": np.minimum.reduce,
    "all": np.logical_and.reduce,
    "any": np.logical_or.reduce,
    "cumsum": np.add.accumulate,
    "cumprod": np.multiply.accumulate,
}

_WRITTEN_OUT: dict[str, Callable[..., Any]] = {}
"""Functions that are given in terms of others. Each takes the tracer first."""


def numpy_call(
    tracer: Tracer, function: Any, args: tuple[Any, ...], options: dict[str, Any]
) -> Any:
    tracer.step(OPERATION)
    if (out := options.pop("out", None)) is not None:
        (target,) = out if isinstance(out, tuple) else (out,)
        if not isinstance(target, Traced):
            tracer.refuse("it writes in place into an array that other code has made")
        target[...] = numpy_call(tracer, function, args, options)
        return target

    name = function.__name__
    owner = getattr(function, "__self__", None)
    if isinstance(owner, np.ufunc):
        if owner.__name__ in operations.OPERATIONS and name in ("reduce", "accumulate", "outer"):
            return _method(tracer, owner, name, *args, **options)
    elif isinstance(function, np.ufunc) and name in operations.OPERATIONS:
        return _elementwise(tracer, function, *args, **options)
    elif getattr(np, name, None) == function:
        if name in _WRITTEN_OUT:
            return _WRITTEN_OUT[name](tracer, *args, **options)
        if name in _REDUCTIONS:
            return _reduction(tracer, _REDUCTIONS[name], *args, **options)
        if name in _MOVE_THE_FIRST | _JOIN_THE_FIRST | _MOVE_ALL:
            return _moved(tracer, function, args, options)
        if name in _NEED_THE_SHAPE:
            return traced(tracer, function(*_each(args, _placeholder), **options))
    return really(tracer, function, args, options)


def _each(given: Any, change: Callable[[Traced], Any]) -> Any:
    """A nest of lists and tuples, with each traced array changed."""
    if not holds_traced(given):
        return given
    if isinstance(given, Traced):
        return change(given)
    return (tuple if isinstance(given, tuple) else list)(_each(part, change) for part in given)


def _placeholder(array: Traced) -> Array:
    return np.ones(array.shape, dtype=array.dtype)


def traced(tracer: Tracer, found: Any) -> Any:
    """A real result, with its arrays traced so that random values can be put into them."""
    if type(found) in (list, tuple):
        return type(found)(traced(tracer, part) for part in found)
    if type(found) is not np.ndarray or not found.ndim or found.dtype.kind not in "biuf":
        return found
    if not np.isfinite(found).all():
        return found
    array = Traced.of(tracer, found)
    array.entries.flags.writeable = found.flags.writeable
    return array


def really(tracer: Tracer, function: Any, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """The function itself, on real arrays. Any random value among them has to be decided."""
    handed: list[tuple[Traced, Array, Array]] = []

    def real(array: Traced) -> Any:
        if array.dtype.kind == "f" and not array.is_constant:
            tracer.refuse(
                f"it applies {getattr(function, '__name__', 'a library')} to random numbers"
            )
        values = array.decided()
        handed.append((array, values, values.copy()))
        return values[()] if not values.ndim else values

    found = function(*_each(args, real), **{k: _each(v, real) for k, v in options.items()})
    for array, values, before in handed:
        if not np.array_equal(values, before):
            array[...] = values
        if isinstance(found, np.ndarray) and np.may_share_memory(found, values):
            found.flags.writeable = False  # it is a view of a copy
    return traced(tracer, found)


def _moved(tracer: Tracer, function: Any, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    name = function.__name__
    count = len(args) if name in _MOVE_ALL else 1
    sources = args[0] if name in _JOIN_THE_FIRST else args[:count]
    arrays = [Traced.of(tracer, source) for source in sources]
    rest = _each(args[count:], Traced.decided)
    options = {key: _each(value, Traced.decided) for key, value in options.items()}

    def applied(view: Callable[[Traced], Array]) -> Any:
        views = [view(array) for array in arrays]
        return function(*([views] if name in _JOIN_THE_FIRST else views), *rest, **options)

    # The same call on real arrays gives the types.
    entries, model = applied(lambda array: array.entries), applied(_placeholder)
    tracer.step(
        sum(map(np.size, model)) // 4 if isinstance(model, list | tuple) else model.size // 4
    )
    if isinstance(model, list | tuple):
        return type(model)(arrays[0].result(a, b.dtype) for a, b in zip(entries, model))
    return arrays[0].result(entries, model.dtype)


def _operation(tracer: Tracer, ufunc: np.ufunc, dtype: DType) -> Callable[..., Value]:
    """One entry of the result, as the type holds it."""
    name = ufunc.__name__
    if dtype.kind == "b":
        name = operations.ON_BOOLEANS.get(name, name)
    graph = tracer.graph
    exact = partial(operations.OPERATIONS[name], graph)
    if dtype.kind in "iu":
        return lambda *args: operations.wrapped(graph, exact(*args), dtype)
    return lambda *args: operations.cast(graph, exact(*args), dtype, dtype)


def _elementwise(tracer: Tracer, ufunc: np.ufunc, *args: Any, dtype: Any = None) -> Any:
    if len(args) > ufunc.nin:
        return numpy_call(tracer, ufunc, args[:-1], {"out": args[-1]})
    arrays = [Traced.of(tracer, arg) for arg in args]
    # Python's own numbers take the type of the arrays, so they stay as they are.
    models = [
        arg if isinstance(arg, int | float) else np.ones(1, array.dtype)
        for arg, array in zip(args, arrays)
    ]
    with np.errstate(all="ignore"):
        kind = np.asarray(ufunc(*models, dtype=dtype)).dtype
    if all(array.dtype.kind != "f" and array.is_constant for array in arrays) and kind.kind != "f":
        return really(tracer, ufunc, args, {"dtype": dtype})
    if ufunc is np.power and all(array.is_constant for array in arrays):
        return really(tracer, ufunc, args, {"dtype": dtype})
    entries = [array.entries for array in arrays]
    tracer.step(2 * np.broadcast(*entries).size)
    found = mapped(_operation(tracer, ufunc, kind), *entries)
    if ufunc is np.divide:
        tracer.note_fractions(found.flat)
    return arrays[0].result(found, kind)


def _method(
    tracer: Tracer, ufunc: np.ufunc, name: str, given: Any, *args: Any, **options: Any
) -> Any:
    array = Traced.of(tracer, given)
    if name == "outer":
        other = Traced.of(tracer, args[0])
        return ufunc(array.reshape(array.shape + (1,) * other.ndim), other, **options)
    if array.dtype.kind != "f" and array.is_constant:
        return really(tracer, getattr(ufunc, name), (array, *args), options)
    kind = np.asarray(getattr(ufunc, name)(_placeholder(array), *args, **options)).dtype
    if not array.size:
        return traced(tracer, getattr(ufunc, name)(_placeholder(array), *args, **options))
    options.pop("dtype", None)
    tracer.step(2 * array.size)
    on_objects = np.frompyfunc(_operation(tracer, ufunc, kind), 2, 1)
    entries = array.cast(kind)
    axes = args[0] if args else options.get("axis", 0)
    if name == "accumulate" or isinstance(axes, int):
        return array.result(getattr(on_objects, name)(entries, *args, **options), kind)
    for axis in range(array.ndim) if axes is None else axes:
        entries = on_objects.reduce(entries, axis, keepdims=True)
    shape = np.shape(ufunc.reduce(_placeholder(array), *args, **options))
    return array.result(entries.reshape(shape), kind)


def _reduction(tracer: Tracer, method: Any, given: Any, axis: Any = None, **options: Any) -> Any:
    array = Traced.of(tracer, given)
    if axis is None and method.__name__ == "accumulate":
        array, axis = array.ravel(), 0
    return _method(tracer, method.__self__, method.__name__, array, axis=axis, **options)


def written_out(*names: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        _WRITTEN_OUT.update(dict.fromkeys(names, function))
        return function

    return register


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
    return traced(tracer, np.zeros(*_each(args, Traced.decided), **options))


@written_out("empty_like")
def _empty_like(tracer: Tracer, *args: Any, **options: Any) -> Any:
    return numpy_call(tracer, np.zeros_like, args, options)


@written_out("full")
def _full(tracer: Tracer, shape: Any, fill_value: Any, dtype: Any = None) -> Any:
    if isinstance(fill_value, float) and np.isnan(fill_value):
        return _empty(tracer, shape, dtype)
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
    dtype = np.where(True, *_each(choices, _placeholder)).dtype
    return then.result(mapped(tracer.graph.where, test, then.entries, otherwise.entries), dtype)


@written_out("clip")
def _clip(tracer: Tracer, given: Any, low: Any = None, high: Any = None) -> Any:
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
def _mean(tracer: Tracer, given: Any, axis: Any = None) -> Any:
    array = Traced.of(tracer, given)
    total = np.sum(array, axis)
    return total / (array.size // np.size(total))


@written_out("diff")
def _diff(tracer: Tracer, given: Any, *, axis: int = -1) -> Any:
    array = Traced.of(tracer, given).moved_axis(axis, 0)
    return np.moveaxis(array[1:] - array[:-1], 0, axis)


@written_out("append")
def _append(tracer: Tracer, first: Any, second: Any, axis: int | None = None) -> Any:
    return _moved(tracer, np.concatenate, ([first, second], axis), {})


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
