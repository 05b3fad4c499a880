"""A copy of a function, in which NumPy makes traced arrays and other randomness is out of reach.

The copy has the same code and its own globals, so neither the function nor NumPy is changed.
"""

import builtins
import copy
import math
import os
import random
import sysconfig
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NoReturn

import numpy as np

from numerics.tracing.arrays import Traced, TracedList, holds_traced
from numerics.tracing.calls import numpy_call, really, traced
from numerics.tracing.generator import TracedGenerator
from numerics.tracing.tracer import TRACED_CODE, Tracer

GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
_STEPS_OF_DEFAULT_RNG = (np.random.SeedSequence, np.random.PCG64, np.random.Generator)
_CHANCE_MODULES = ("numpy.random", "random", "_random", "secrets", "uuid", "time", "datetime")
_CHANCE_FUNCTIONS = (os.urandom, os.getpid)
_OWN_PACKAGES = ("numerics", "proofs", "verify")
_POINT_LIBRARIES = ("scipy", "qmcpy", "numba", *_OWN_PACKAGES)
"""Their code runs as it is, and the arrays that it returns are traced from there on."""
_WATCHED_MODULES = ("numpy", "os", "math", *_CHANCE_MODULES, *_POINT_LIBRARIES)


@cache
def _is_library(file: str) -> bool:
    """Whether a file belongs to Python, to an installed package, or to this project."""
    folders = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    folders += [f"{Path(__file__).parents[2] / name}{os.sep}" for name in _OWN_PACKAGES]
    return file.startswith((*folders, "<frozen")) or "site-packages" in file


def _within(module: str | None, *names: str) -> bool:
    return any(f"{module}.".startswith(f"{name}.") for name in names)


def _global_names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)


class _Substitute:
    """Stands for a module, a function or a type. Its attributes are substituted in turn."""

    def __init__(self, real: Any, call: Callable[..., Any], inside: Callable[[Any], Any]) -> None:
        self.__real = real
        self.__call = call
        self.__inside = inside

    @staticmethod
    def real(given: Any) -> Any:
        return given.__real if isinstance(given, _Substitute) else given

    def __call__(self, *args: Any, **options: Any) -> Any:
        return self.__call(*args, **options)

    def __getattr__(self, name: str) -> Any:
        if name == "dtype" and isinstance(self.__real, type):  # NumPy asks a type for this
            return np.dtype(self.__real)
        return self.__inside(getattr(self.__real, name))

    def __getitem__(self, key: Any) -> Any:
        return self if isinstance(self.__real, type) else self.__call(key)  # list[int] is list

    def __instancecheck__(self, given: Any) -> bool:
        if isinstance(given, TracedGenerator) and given.is_seed:
            return isinstance(0, self.__real)
        if isinstance(given, Traced):
            return isinstance(np.zeros(given.shape, given.dtype)[()], self.__real)
        return isinstance(given, self.__real)

    def __or__(self, other: Any) -> tuple[Any, Any]:
        return self, other

    __ror__ = __or__


class Surroundings:
    def __init__(self, tracer: Tracer) -> None:
        self._tracer = tracer
        self._copies: dict[int, tuple[Any, Any]] = {}
        """By identity; the original is kept alive, so that no other object takes its place."""
        self._globals: dict[int, dict[str, Any]] = {}
        self._builtins = {
            **vars(builtins),
            "__import__": lambda *args, **options: self.inside(__import__(*args, **options)),
            "int": self._number_type(int),
            "float": self._number_type(float),
            "list": self._substitute(list, TracedList),
            "pow": self._pow,
            "print": lambda *args, **options: None,
        }

    def inside(self, real: Any) -> Any:
        """What stands for an object in the copy."""
        if isinstance(real, MethodType):  # made anew each time that it is asked for
            return self._copy(real)
        if id(real) not in self._copies:
            self._copies[id(real)] = real, real  # an object may refer to itself
            self._copies[id(real)] = real, self._copy(real)
        return self._copies[id(real)][1]

    def _substitute(self, real: Any, call: Callable[..., Any]) -> _Substitute:
        return _Substitute(real, call, self.inside)

    def _copy(self, real: Any) -> Any:
        if real is np.random.default_rng:
            return self._default_rng
        if any(real is each for each in _STEPS_OF_DEFAULT_RNG):
            return self._substitute(real, self._default_rng)
        if isinstance(real, ModuleType):
            file = getattr(real, "__file__", None)
            is_own = bool(file) and not _is_library(str(file))
            watched = _within(real.__name__, *_WATCHED_MODULES)
            return self._substitute(real, real) if is_own or watched else real  # type: ignore[arg-type]
        if _is_chance(real):
            return self._substitute(real, self._other_randomness)
        if isinstance(real, np.ndarray):
            return self._constant(real)
        if isinstance(getattr(type(real), "__wrapped__", None), property):
            return self.inside(real.__wrapped__)  # it only loads that function
        if isinstance(real, partial):
            options = {key: self.inside(value) for key, value in real.keywords.items()}
            return partial(self.inside(real.func), *map(self.inside, real.args), **options)
        if isinstance(real, type) and issubclass(real, np.number):
            return self._number_type(real)
        if real is np.ndarray:
            return self._substitute(real, real)
        if real is np.c_ or real is np.r_:
            return self._substitute(real, partial(self._joined, real))
        if real is math.modf or real is math.fmod or real is math.fabs:
            return getattr(np, real.__name__)
        if _is_numpy_function(real):
            return self._substitute(real, partial(self._numpy_call, real))
        if _is_of_a_point_library(real) or hasattr(real, "cache_info"):
            return self._substitute(real, partial(self._library_call, real))
        if isinstance(real, FunctionType):
            return real if _is_library(real.__code__.co_filename) else self.function(real)
        if isinstance(real, MethodType):
            return MethodType(self.inside(real.__func__), self.inside(real.__self__))
        if isinstance(real, type):
            return self._class(real)
        return self._instance(real)

    def _numpy_call(self, function: Any, *args: Any, **options: Any) -> Any:
        return numpy_call(self._tracer, function, args, options)

    def _library_call(self, function: Any, *args: Any, **options: Any) -> Any:
        found = really(self._tracer, function, tuple(map(_Substitute.real, args)), options)
        if hasattr(function, "cache_info") and isinstance(found, Traced):
            found.entries.flags.writeable = False  # a change would last from one run to the next
        return self.inside(found) if _is_of_a_point_library(found) else found

    def _pow(self, base: Any, exponent: Any, modulus: Any = None) -> Any:
        if modulus is None or not holds_traced([base, exponent, modulus]):
            return pow(base, exponent, modulus)
        arguments = [Traced.of(self._tracer, x) for x in (base, exponent, modulus)]
        power = self._tracer.graph.call(pow, *(x.entries.item() for x in arguments))
        return arguments[0].result(power)

    def _default_rng(self, seed: Any = None) -> TracedGenerator:
        if not isinstance(seed, TracedGenerator):
            self._other_randomness()
        return seed.started()

    def _other_randomness(self, *args: Any, **options: Any) -> NoReturn:
        self._tracer.refuse("it draws otherwise than from np.random.default_rng(seed)")

    def _constant(self, array: Any) -> Any:
        view = array.view()
        view.flags.writeable = False  # a change would last from one run to the next
        return traced(self._tracer, view)

    def _number_type(self, real: type) -> _Substitute:
        def convert(*args: Any, **options: Any) -> Any:
            if real is int and len(args) == 1 and isinstance(args[0], TracedGenerator):
                return args[0]
            if not holds_traced(args):
                return traced(self._tracer, real(*args, **options))
            return Traced.of(self._tracer, args[0]).astype(real)

        return self._substitute(real, convert)

    def _joined(self, joiner: Any, key: Any) -> Any:
        if not holds_traced(key):
            return traced(self._tracer, joiner[key])
        parts = [
            Traced.of(self._tracer, part) for part in (key if isinstance(key, tuple) else [key])
        ]
        dtype = np.result_type(*(part.dtype for part in parts))
        return Traced(self._tracer, joiner[tuple(part.entries for part in parts)], dtype)

    def function(self, real: FunctionType) -> FunctionType:
        """The same code among the substitutes."""
        start = {"__builtins__": self._builtins, TRACED_CODE: True}
        names = self._globals.setdefault(id(real.__globals__), {**real.__globals__, **start})
        cells = tuple(CellType() for _ in real.__closure__ or ())
        twin = FunctionType(real.__code__, names, real.__name__, None, cells)
        self._copies[id(real)] = real, twin
        for name in _global_names(real.__code__):
            if name in real.__globals__ and name not in start:
                names[name] = self.inside(real.__globals__[name])
        for cell, own in zip(cells, real.__closure__ or ()):
            cell.cell_contents = self.inside(own.cell_contents)
        twin.__defaults__ = tuple(map(self.inside, real.__defaults__ or ()))
        twin.__kwdefaults__ = {k: self.inside(v) for k, v in (real.__kwdefaults__ or {}).items()}
        return twin

    def _class(self, real: type) -> type:
        """A subclass, with copies of the methods that the user wrote."""
        members = {k: m for base in reversed(real.__mro__) for k, m in vars(base).items()}
        methods = {
            name: member
            for name, member in members.items()
            if isinstance(member, FunctionType) and not _is_library(member.__code__.co_filename)
        }
        if not methods or type(real) is not type:
            return real
        return type(real.__name__, (real,), {k: self.inside(m) for k, m in methods.items()})

    def _instance(self, real: Any) -> Any:
        family = self.inside(type(real)) if type(real).__module__ != "builtins" else type(real)
        if not isinstance(family, type) or family is type(real) or not hasattr(real, "__dict__"):
            return real
        twin = copy.copy(real)
        object.__setattr__(twin, "__class__", family)
        vars(twin).update({name: self.inside(value) for name, value in vars(real).items()})
        return twin


def _is_chance(real: Any) -> bool:
    """Whether it is, makes or draws from a source of randomness."""
    if isinstance(real, GENERATORS) or isinstance(getattr(real, "__self__", None), GENERATORS):
        return True
    if any(real is function for function in _CHANCE_FUNCTIONS):
        return True
    return callable(real) and _within(getattr(real, "__module__", None), *_CHANCE_MODULES)


def _is_numpy_function(real: Any) -> bool:
    if isinstance(real, np.ufunc) or isinstance(getattr(real, "__self__", None), np.ufunc):
        return True
    is_function = callable(real) and not isinstance(real, type) and hasattr(real, "__name__")
    return is_function and _within(getattr(real, "__module__", None), "numpy")


def _is_of_a_point_library(real: Any) -> bool:
    if isinstance(real, Traced | _Substitute | TracedGenerator | TracedList):
        return False
    owner = real if isinstance(real, type | FunctionType | MethodType) else type(real)
    return _within(getattr(owner, "__module__", None), *_POINT_LIBRARIES)
