"""An array whose entries are exact numbers or expressions in the draws, with NumPy's interface.

NumPy itself moves the entries about, as objects, so views and broadcasting are its own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from copy import copy
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from numerics.randomness.constants import Array
from numerics.tracing import operations
from numerics.tracing.expressions import Node, Number
from numerics.tracing.indexing import Key, gather, mapped, objects, scatter
from numerics.tracing.tracer import Tracer

DType: TypeAlias = np.dtype[Any]
OPERATION = 12
"""The steps that an operation costs, however small its arrays are."""


class Traced(NDArrayOperatorsMixin):
    """With no axis, it is a random scalar. Constant scalars are NumPy's own."""

    def __init__(self, tracer: Tracer, entries: Array, dtype: DType) -> None:
        self.tracer = tracer
        self.entries = entries
        self.dtype = dtype

    @staticmethod
    def of(tracer: Tracer, given: Any) -> Traced:
        """Anything that NumPy would make an array of."""
        if isinstance(given, Traced):
            return given
        if isinstance(given, list | tuple) and holds_traced(given):
            rows = [Traced.of(tracer, row) for row in given]
            dtype = np.result_type(*{row.dtype for row in rows})
            return Traced(tracer, np.stack([row.entries for row in rows]), dtype)
        array = np.asarray(given)
        tracer.step(array.size)
        if array.dtype.kind not in "biuf":
            tracer.refuse(f"it computes with an array of the type {array.dtype}")
        if array.dtype.kind != "f":
            integers = array.astype(int) if array.dtype == bool else array
            return Traced(tracer, integers.astype(object), array.dtype)
        if not np.isfinite(array).all():
            tracer.refuse("it computes with an infinity or a NaN")
        fractions = [tracer.fraction(x) for x in array.ravel().tolist()]
        return Traced(tracer, objects(fractions, array.shape), array.dtype)

    def result(self, entries: Any, dtype: DType | None = None) -> Any:
        """Other entries as an array like this one, or as a scalar."""
        dtype = self.dtype if dtype is None else dtype
        if isinstance(entries, np.ndarray) and entries.ndim:
            return Traced(self.tracer, entries, dtype)
        entry = entries.item() if isinstance(entries, np.ndarray) else entries
        if isinstance(entry, Node):
            return Traced(self.tracer, objects([entry], ()), dtype)
        return dtype.type(entry)

    # As a real array.

    @property
    def is_constant(self) -> bool:
        return not any(isinstance(x, Node) for x in self.entries.flat)

    def decided(self) -> Array:
        """A real array. This forks the run for each value that is random."""
        self.tracer.step(self.size // 4)
        return mapped(self.tracer.decide, self.entries).astype(self.dtype)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        array = np.asarray(self.decided(), dtype=dtype)
        array.flags.writeable = bool(copy)  # a change to it would be lost to the trace
        return array

    def _number(self) -> Number:
        return self.tracer.decide(self.entries.item())

    def __bool__(self) -> bool:
        return bool(self.tracer.decide(operations.truth(self.tracer.graph, self.entries.item())))

    def __index__(self) -> int:
        if self.dtype.kind not in "iu" or self.ndim:
            raise TypeError("only an integer can be an index")
        return int(self._number())

    def __int__(self) -> int:
        return int(self.tracer.decide(operations.trunc(self.tracer.graph, self.entries.item())))

    def __float__(self) -> float:
        return float(self._number())

    def __hash__(self) -> int:
        return hash(self._number())

    def __floor__(self) -> Any:
        return Traced.of(self.tracer, np.floor(self)).astype(int)

    def __ceil__(self) -> Any:
        return Traced.of(self.tracer, np.ceil(self)).astype(int)

    def __round__(self, digits: int | None = None) -> Any:
        rounded = Traced.of(self.tracer, np.round(self, digits or 0))
        return rounded.astype(int if digits is None else self.dtype)

    def __repr__(self) -> str:
        return repr(self.decided()[()])

    def __format__(self, form: str) -> str:
        return format(self.decided()[()], form)

    def __reduce__(self) -> Any:
        return self.decided().__reduce__()

    # Its shape and type.

    @property
    def shape(self) -> tuple[int, ...]:
        return self.entries.shape

    @property
    def ndim(self) -> int:
        return self.entries.ndim

    @property
    def size(self) -> int:
        return self.entries.size

    @property
    def T(self) -> Any:
        return self.result(self.entries.T)

    def __len__(self) -> int:
        return len(self.entries)

    def __iter__(self) -> Iterator[Any]:
        return (self[k] for k in range(len(self)))

    def __contains__(self, value: object) -> bool:
        return bool(np.any(self == value))

    def __copy__(self) -> Any:
        return self.result(self.entries.copy())

    def __deepcopy__(self, _: object) -> Any:
        return copy(self)

    def cast(self, dtype: DType) -> Array:
        """The entries as another type would hold them."""
        self.tracer.step(OPERATION + self.size // 4)
        if dtype.kind not in "biuf":
            self.tracer.refuse(f"it makes an array of the type {dtype}")
        if dtype == self.dtype:
            return self.entries
        graph = self.tracer.graph
        return mapped(lambda x: operations.cast(graph, x, self.dtype, dtype), self.entries)

    def astype(self, dtype: Any, *, copy: bool = True) -> Any:
        entries = self.cast(np.dtype(dtype))
        return self.result(entries.copy() if copy else entries, np.dtype(dtype))

    def moved_axis(self, source: int, destination: int) -> Any:
        return self.result(np.moveaxis(self.entries, source, destination))

    def tolist(self) -> Any:
        if not self.ndim:
            return self.item()
        return TracedList(self.result(row).tolist() for row in self.entries)

    def item(self, *index: Any) -> Any:
        scalar = self.result(self.entries.item(*index))
        return scalar if isinstance(scalar, Traced) else scalar.item()

    def fill(self, value: Any) -> None:
        self[...] = value

    def sort(self, axis: int = -1) -> None:
        self[...] = np.sort(self, axis)

    def __getattr__(self, name: str) -> Any:
        if name in _MOVING_METHODS:
            method = getattr(self.entries, name)
            return lambda *args, **options: self.result(method(*args, **options))
        if name in _FUNCTION_METHODS:
            return partial(getattr(np, name), self)
        if name.startswith("_"):
            raise AttributeError(name)
        return self.tracer.refuse(f"it uses the attribute {name} of an array")

    # Arithmetic.

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **options: Any) -> Any:
        function = ufunc if method == "__call__" else getattr(ufunc, method)
        return self.tracer.numpy_call(function, args, options)

    def __array_function__(self, function: Any, _: Any, args: Any, options: Any) -> Any:
        return self.tracer.numpy_call(function, args, options)

    # Indices.

    def __getitem__(self, key: Any) -> Any:
        self.tracer.step(2)
        if (mask := self._random_mask(key)) is not None:
            return Selection(self.tracer, self.entries.copy(), self.dtype, mask)
        parts = self._key(key)
        found = gather(self.tracer.graph, self.entries, parts)
        if np.ndim(found) and self.entries.flags.writeable and _picks_a_random_view(parts):
            # A view shares later changes with its array, so the run has to know which view it is.
            found = self.entries[tuple(map(self._decided_index, parts))]
        return self.result(found)

    def _decided_index(self, part: Any) -> Any:
        return int(self.tracer.decide(part.item())) if isinstance(part, np.ndarray) else part

    def __setitem__(self, key: Any, given: Any) -> None:
        self.tracer.step(2)
        mask = self._random_mask(key)
        if mask is not None and isinstance(given, Selection):
            given = given.whole(mask)
        elif mask is None or np.ndim(given):
            values = Traced.of(self.tracer, given).cast(self.dtype)
            scatter(self.tracer, self.entries, self._key(key), values)
            return
        values = Traced.of(self.tracer, given).cast(self.dtype)
        self.entries[...] = mapped(self.tracer.graph.where, mask, values, self.entries)

    def _random_mask(self, key: Any) -> Array | None:
        """The key, spread over the later axes, if it is a mask that depends on the draws."""
        if not isinstance(key, Traced) or key.dtype != bool or not key.ndim or key.is_constant:
            return None
        if key.shape != self.shape[: key.ndim]:
            raise IndexError("the mask does not fit the array")
        return key.entries.reshape(key.shape + (1,) * (self.ndim - key.ndim)).copy()

    def _key(self, key: Any) -> Key:
        def plain(part: Any) -> Any:
            if not holds_traced(part):
                return part
            index = Traced.of(self.tracer, part)
            is_random = index.dtype.kind in "iu" and not index.is_constant
            return index.entries if is_random else index.decided()

        return tuple(map(plain, key if isinstance(key, tuple) else (key,)))


_MOVING_METHODS = ("reshape", "ravel", "flatten", "transpose", "swapaxes", "squeeze", "copy")
_FUNCTION_METHODS = (
    *("all", "any", "argmax", "argmin", "argsort", "clip", "cumprod", "cumsum", "diagonal", "dot"),
    *("max", "mean", "min", "nonzero", "prod", "repeat", "round", "searchsorted", "sum", "take"),
)


def _rebinding(name: str) -> Callable[[Traced, Any], Any]:
    """An operator such as +=, which changes an array but leaves a scalar alone."""
    in_place = getattr(NDArrayOperatorsMixin, f"__i{name}__")
    anew = getattr(NDArrayOperatorsMixin, f"__{name}__")
    return lambda self, other: (in_place if self.ndim else anew)(self, other)


for _name in "add sub mul truediv floordiv mod pow lshift rshift and xor or".split():  # noqa: SIM905
    setattr(Traced, f"__i{_name}__", _rebinding(_name))


def _picks_a_random_view(key: Key) -> bool:
    """NumPy copies as soon as one index is an array or a list."""
    is_basic = all(np.ndim(part) == 0 for part in key)
    return is_basic and any(isinstance(x, np.ndarray) and x.dtype == object for x in key)


def holds_traced(given: Any) -> bool:
    if isinstance(given, list | tuple):
        return any(map(holds_traced, given))
    return isinstance(given, Traced)


class Selection(NDArrayOperatorsMixin):
    """``x[mask]`` for a random mask. All entries are kept, so ``x[x > 1] -= 1`` needs no fork."""

    def __init__(self, tracer: Tracer, entries: Array, dtype: DType, mask: Array) -> None:
        self.tracer = tracer
        self.entries = entries
        self.dtype = dtype
        self.mask = mask

    def whole(self, mask: Array) -> Traced:
        """With the entries that were not picked, for use under the same mask."""
        if not np.array_equal(mask, self.mask):
            self.__array__()
        return Traced(self.tracer, self.entries, self.dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **options: Any) -> Any:
        def whole(arg: Any) -> Any:
            if isinstance(arg, Selection):
                return arg.whole(self.mask)
            return self.__array__() if np.ndim(arg) else arg

        if method != "__call__":
            self.__array__()
        found = ufunc(*map(whole, args))
        for target in options.get("out", ()):
            whole(target)[...] = found
            return target
        return Selection(self.tracer, found.entries, found.dtype, self.mask)

    def __array__(self, *args: Any, **options: Any) -> Array:
        self.tracer.refuse("it uses an array with a random number of entries")

    def __len__(self) -> int:
        return len(self.__array__())

    def __getitem__(self, key: Any) -> Any:
        return self.__array__()[key]


class TracedList(list[Any]):
    """A list of numbers, which a random index reads and writes without a fork."""

    def _as_array(self, index: Any, *more: Any) -> Traced | None:
        if not isinstance(index, Traced) or index.ndim:
            return None
        if not all(isinstance(x, int | float | Fraction | np.number | Traced) for x in self):
            return None
        items = [Traced.of(index.tracer, x) for x in (*self, *more)]
        if any(item.ndim for item in items) or len({item.dtype for item in items}) != 1:
            return None
        return Traced.of(index.tracer, items[: len(self)])

    def __getitem__(self, index: Any) -> Any:
        array = self._as_array(index)
        return super().__getitem__(index) if array is None else array[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        array = self._as_array(index, value)
        if array is None:
            super().__setitem__(index, value)
        else:
            array[index] = value
            self[:] = array.tolist()
