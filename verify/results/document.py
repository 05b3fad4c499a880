"""Results as JSON documents."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from types import MappingProxyType
from typing import Any, ClassVar

from verify.results.number import Number

SCHEMA = 1


@cache
def versions() -> dict[str, str]:
    def installed(name: str) -> str:
        try:
            return version(name)
        except PackageNotFoundError:
            return "unknown"

    return {
        name: installed(name)
        for name in ("rqmc-verify", "sympy", "python-flint", "mpmath", "numpy", "scipy")
    }


def envelope(command: str, inputs: Mapping[str, Any], seed: int | None = None) -> dict[str, Any]:
    """The keys that every document starts with."""
    return {
        "schema": SCHEMA,
        "command": command,
        "versions": dict(versions()),
        "inputs": plain(inputs),
        "seed": seed,
    }


def plain(value: Any) -> Any:
    """``value`` in the types of JSON. Fields whose names start with an underscore are left out."""
    if isinstance(value, Number):
        return value.to_json()
    if is_dataclass(value):
        return {
            f.name: plain(getattr(value, f.name))
            for f in fields(value)
            if not f.name.startswith("_")
        }
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def frozen(value: Any) -> Any:
    """Lists as tuples and dictionaries as read-only views, all the way down."""
    if isinstance(value, Mapping):
        return MappingProxyType({key: frozen(item) for key, item in value.items()})
    return tuple(frozen(item) for item in value) if isinstance(value, list | tuple) else value


@dataclass(frozen=True, kw_only=True)
class Result:
    """What every result has: the inputs as they were read, the seed, and notes for the user."""

    _command: ClassVar[str]
    inputs: Mapping[str, Any] = field(repr=False)
    seed: int | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for each in fields(self):
            if not each.name.startswith("_"):
                object.__setattr__(self, each.name, frozen(getattr(self, each.name)))

    def to_json(self) -> dict[str, Any]:
        """The document that ``--json`` prints."""
        return {**envelope(self._command, self.inputs), **plain(self)}
