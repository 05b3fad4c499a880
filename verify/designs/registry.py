"""The one table of designs: the reader, the help texts and ``verify``'s names all come from it.

It holds whatever the files of this folder define, so a new family is entered by its own file.
"""

import pkgutil
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

_CONSTRUCTORS: dict[str, Callable[..., Any]] = {}

OTHER_NAMES = {
    "cranley_patterson": "shift",
    "jittered": "stratified",
    "lms": "linear_scramble",
    "nus": "owen",
    "tent": "baker",
}
"""Names from the literature, which are read as ours. Results show our own."""


def constructor(function: F) -> F:
    """Make a function part of the notation, and a name of ``verify``."""
    _CONSTRUCTORS[function.__name__] = function
    return function


@cache
def _load_families() -> None:
    folder = import_module(str(__package__))
    for module in pkgutil.iter_modules(folder.__path__):
        import_module(f"{folder.__name__}.{module.name}")


def constructors() -> Mapping[str, Callable[..., Any]]:
    _load_families()
    return dict(sorted(_CONSTRUCTORS.items()))


def families(base: type[T]) -> dict[str, type[T]]:
    """By name, the classes below ``base`` that declare one; the weakest randomization first."""
    _load_families()
    named = {vars(family)["name"]: family for family in _below(base) if "name" in vars(family)}
    return dict(sorted(named.items(), key=lambda item: (getattr(item[1], "rank", 0), item[0])))


def _below(base: type[T]) -> Iterator[type[T]]:
    for family in base.__subclasses__():
        yield family
        yield from _below(family)
