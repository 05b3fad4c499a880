"""What all results share: they are immutable values, JSON documents, and pages in a notebook."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from verify import __version__
from verify.results.charts import Chart
from verify.results.number import Number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SCHEMA = 1


@cache
def versions() -> dict[str, str]:
    def installed(name: str) -> str:
        try:
            return version(name)
        except PackageNotFoundError:
            return "unknown"

    libraries = ("sympy", "python-flint", "mpmath", "numpy", "scipy")
    return {"rqmc-verify": __version__, **{name: installed(name) for name in libraries}}


def envelope(command: str, inputs: Mapping[str, Any], seed: int | None = None) -> dict[str, Any]:
    """The keys that every document starts with."""
    return {
        "schema": SCHEMA,
        "command": command,
        "versions": dict(versions()),
        "inputs": plain(inputs),
        "seed": seed,
    }


def plain(value: object) -> Any:
    """``value`` in the types of JSON."""
    if isinstance(value, Number):
        return value.to_json()
    if is_dataclass(value):
        return {each.name: plain(getattr(value, each.name)) for each in _data_fields(value)}
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def _data_fields(value: Any) -> list[dataclasses.Field[object]]:
    return [each for each in fields(value) if each.compare]


def attached() -> Any:
    """A field that a result carries for Python, and that is in no comparison and no document."""
    return field(repr=False, compare=False)


class FrozenMapping(Mapping[str, Any]):
    """Unlike a read-only view of a dictionary, it can be hashed, pickled and copied."""

    def __init__(self, entries: Mapping[str, Any]) -> None:
        self._entries = dict(entries)

    def __getitem__(self, key: str) -> Any:
        return self._entries[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __reversed__(self) -> Iterator[str]:
        return reversed(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __hash__(self) -> int:
        return hash(frozenset(self._entries.items()))

    def __or__(self, other: Mapping[str, Any]) -> dict[str, Any]:
        return {**self._entries, **other}

    def __ror__(self, other: Mapping[str, Any]) -> dict[str, Any]:
        return {**other, **self._entries}

    def copy(self) -> dict[str, Any]:
        return dict(self._entries)

    def __repr__(self) -> str:
        return repr(self._entries)


def frozen(value: Any) -> Any:
    """Lists as tuples and dictionaries as frozen mappings, all the way down."""
    if isinstance(value, Mapping):
        return FrozenMapping({key: frozen(item) for key, item in value.items()})
    if isinstance(value, list | tuple):
        return tuple(frozen(item) for item in value)
    if is_dataclass(value) and not isinstance(value, type | Number):
        data = {each.name: frozen(getattr(value, each.name)) for each in _data_fields(value)}
        return replace(value, **data)
    return value


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(ABC):
    """What every result has: the inputs as they were read, the seed, and notes for the user."""

    _command: ClassVar[str]
    inputs: Mapping[str, Any]
    seed: int | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for each in _data_fields(self):
            object.__setattr__(self, each.name, frozen(getattr(self, each.name)))

    def to_json(self) -> dict[str, Any]:
        """The document that the command prints as JSON.

        Returns
        -------
        dict
            Of lists, text, numbers and None, ready for ``json.dump``.

        Examples
        --------
        >>> import verify
        >>> verify.reference("variance", "lhs(4, 1)", "x1").to_json()["value"]["exact"]
        '1/768'
        """
        return {**envelope(self._command, self.inputs), **plain(self)}

    @abstractmethod
    def _headline(self) -> str:
        """The gist, in one line."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline()}>"

    def __str__(self) -> str:
        return _display().as_text(self)

    def _repr_html_(self) -> str:
        return _display().as_html(self)

    def _draw(self, chart: Chart, path: str | PathLike[str] | None) -> "Figure":
        return _display().as_figure(chart, path)


class _Display(Protocol):
    def as_text(self, result: Result, /) -> str: ...
    def as_html(self, result: Result, /) -> str: ...
    def as_figure(self, chart: Chart, path: str | PathLike[str] | None, /) -> "Figure": ...


def _display() -> _Display:
    """The one import that points up: a result shows itself."""
    from verify.rendering import display

    return display
