"""What a call of a NumPy function does to traced arrays."""

from collections.abc import Callable
from functools import partial
from inspect import signature
from typing import Any

import numpy as np

from numerics.randomness.constants import Array
from numerics.tracing import operations
from numerics.tracing.arrays import OPERATION, DType, Traced, holds_traced
from numerics.tracing.expressions import Value
from numerics.tracing.indexing import mapped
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
        if options.keys() - {"dtype"}:
            tracer.refuse(f"it calls {name} with {' and '.join(options)}")
        return _elementwise(tracer, function, *args, **options)
    elif getattr(np, name, None) == function:
        if name in _WRITTEN_OUT:
            return _with_arguments(_WRITTEN_OUT[name], name, tracer, *args, **options)
        if name in _REDUCTIONS:
            return _reduction(tracer, _REDUCTIONS[name], *args, **options)
        if name in _MOVE_THE_FIRST | _JOIN_THE_FIRST | _MOVE_ALL:
            return moved(tracer, function, args, options)
        if name in _NEED_THE_SHAPE:
            return traced(tracer, function(*each_traced(args, placeholder), **options))
    return really(tracer, function, args, options)


def _with_arguments(
    function: Callable[..., Any], name: str, tracer: Tracer, /, *args: Any, **options: Any
) -> Any:
    if options or len(args) > 2:
        try:
            signature(function).bind(tracer, *args, **options)
        except TypeError:
            tracer.refuse(f"it calls {name} with arguments that are not traced")
    return function(tracer, *args, **options)


def each_traced(given: Any, change: Callable[[Traced], Any]) -> Any:
    """A nest of lists and tuples, with each traced array changed."""
    if not holds_traced(given):
        return given
    if isinstance(given, Traced):
        return change(given)
    return (tuple if isinstance(given, tuple) else list)(
        each_traced(part, change) for part in given
    )


def placeholder(array: Traced) -> Array:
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

    found = function(
        *each_traced(args, real), **{k: each_traced(v, real) for k, v in options.items()}
    )
    for array, values, before in handed:
        if not np.array_equal(values, before):
            array[...] = values
        if isinstance(found, np.ndarray) and np.may_share_memory(found, values):
            found.flags.writeable = False  # it is a view of a copy
    return traced(tracer, found)


def moved(tracer: Tracer, function: Any, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    name = function.__name__
    count = len(args) if name in _MOVE_ALL else 1
    sources = args[0] if name in _JOIN_THE_FIRST else args[:count]
    arrays = [Traced.of(tracer, source) for source in sources]
    rest = each_traced(args[count:], Traced.decided)
    options = {key: each_traced(value, Traced.decided) for key, value in options.items()}

    def applied(view: Callable[[Traced], Array]) -> Any:
        views = [view(array) for array in arrays]
        return function(*([views] if name in _JOIN_THE_FIRST else views), *rest, **options)

    # The same call on real arrays gives the types.
    entries, model = applied(lambda array: array.entries), applied(placeholder)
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
    are_random_scalars = not any(x.ndim for x in arrays) and not all(x.is_constant for x in arrays)
    if kind.kind == "b" and ufunc in (np.add, np.invert) and are_random_scalars:
        # True + True is 2 in Python and True in NumPy, and a random scalar could be of either.
        tracer.refuse("it adds or inverts single truth values; put int() around them")
    if tracer.graph.holds_nan and ufunc in (np.isnan, np.isfinite):
        tracer.refuse("it looks for NaN")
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
    kind = np.asarray(getattr(ufunc, name)(placeholder(array), *args, **options)).dtype
    if not array.size:
        return traced(tracer, getattr(ufunc, name)(placeholder(array), *args, **options))
    options.pop("dtype", None)
    tracer.step(2 * array.size)
    on_objects = np.frompyfunc(_operation(tracer, ufunc, kind), 2, 1)
    entries = array.cast(kind)
    axes = args[0] if args else options.get("axis", 0)
    if name == "accumulate" or isinstance(axes, int):
        return array.result(getattr(on_objects, name)(entries, *args, **options), kind)
    for axis in range(array.ndim) if axes is None else axes:
        entries = on_objects.reduce(entries, axis, keepdims=True)
    shape = np.shape(ufunc.reduce(placeholder(array), *args, **options))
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
