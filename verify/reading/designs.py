"""A design from text, a path, an array or an engine. Text is walked, and never evaluated."""

import ast
import inspect
import os
import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial, wraps
from os import PathLike, fspath
from typing import TypeAlias

import numpy as np

from verify import limits
from verify.designs.design import Design, DesignLike
from verify.designs.listed import points
from verify.designs.registry import OTHER_NAMES, constructors
from verify.errors import InputError, own_errors, shorten, unknown
from verify.integrands.formula_reader import FUNCTIONS, FormulaReader, NotInTheNotation, Symbols
from verify.integrands.symbolic import to_sympy
from verify.integrands.syntax import Syntax, parse, too_deep
from verify.reading.functions import (
    custom,
    names_a_function,
    require_permission,
    running_code,
    with_functions_spelled_out,
)
from verify.reading.ledger import ledger, located
from verify.reading.libraries import first_points, is_engine
from verify.reading.point_files import file
from verify.reading.point_tables import design_from_values
from verify.wording import symbol_option

FileOptions: TypeAlias = Mapping[str, object]
"""Defaults for each ``file(...)`` in a text."""

# A path is known by its ending. Text in quotes is matched first, so that it stays as it is.
_BARE_PATH = re.compile(
    r"""("[^"]*"|'[^']*'|\u201c[^\u201d]*\u201d)|(?<=[(,\s])([^\s,()\[\]"'=]+"""
    r"\.(?:csv|tsv|txt|dat|json|np[yz]|mat|xlsx|col|gz))(?=\s*[,)])",
    re.IGNORECASE,
)


def as_design(given: object, n: object = None, symbols: Symbols | None = None) -> Design:
    """``n`` is how many points to draw, if an engine is given."""
    if isinstance(given, Design):
        return given
    if isinstance(given, str | PathLike):
        return read_design(fspath(given), symbols=symbols)
    if is_engine(given):
        return _of_engine(given, n)
    if isinstance(given, list | tuple):
        return points(given)
    if callable(given):
        raise InputError("a function has no size; as a design, write custom(function, n, s)")
    if hasattr(given, "__array__") and np.ndim(given):
        return design_from_values(given)
    raise InputError(
        f"a design is needed here, not {shorten(given)}; for a list of points write points([...])"
    )


def _of_engine(engine: object, n: object) -> Design:
    name = type(engine).__name__
    if n is None:
        raise InputError(f"a {name} engine has no size; write head(engine, n) for its first points")
    size = limits.whole_number("n", n, 1, limits.LISTED_COORDINATES)
    drawn = design_from_values(first_points(engine, size))
    return drawn.remarked(f"The first {size} points of the {name} engine are taken as a fixed set.")


@cache
def public_constructors() -> dict[str, Callable[..., Design]]:
    """Each constructor in its public form, which reads the designs among its arguments."""
    listed: dict[str, Callable[..., Design]] = {**constructors(), "custom": custom, "file": file}
    return {name: _reading(each) for name, each in listed.items()}


def _reading(construct: Callable[..., Design]) -> Callable[..., Design]:
    signature = inspect.signature(construct)

    @wraps(construct)
    @own_errors()
    def public(*args: object, **keywords: object) -> Design:
        bound = signature.bind(*args, **keywords)
        _replace_designs(bound, partial(as_design, n=bound.arguments.get("n")))
        return construct(*bound.args, **bound.kwargs)

    public.__module__ = "verify"
    return public


def _replace_designs(bound: inspect.BoundArguments, read: Callable[[object], object]) -> None:
    """Apply ``read`` to each argument that stands for a design."""
    for name, given in bound.arguments.items():
        parameter = bound.signature.parameters[name]
        if parameter.annotation in (DesignLike, "DesignLike"):
            is_many = parameter.kind is parameter.VAR_POSITIONAL
            bound.arguments[name] = tuple(map(read, given)) if is_many else read(given)


@own_errors()
def read_design(
    text: str, file_options: FileOptions | None = None, symbols: Symbols | None = None
) -> Design:
    """A bare path is a file."""
    file_options = file_options or {}
    is_file = os.path.isfile(os.path.expanduser(located(text)))
    if text.strip() in public_constructors() and not is_file:
        return _construct(text.strip(), [], {})
    if names_a_function(text) and not is_file:
        return _custom([text], _sizes(file_options))
    if is_file and text.lower().endswith(".py"):
        raise InputError(f"name the function in the file, as in {shorten(text)}:my_sampler")
    is_call = re.match(r"[\s\ufeff(]*\w+\s*\(", text)
    if is_file or (text.strip() and not is_call):
        return _construct("file", [text], file_options)
    syntax = parse(_with_paths_quoted(text), "design", limits.DESIGN_LENGTH)
    design = _read(syntax, syntax.tree, file_options, symbols or {}, 0)
    if not isinstance(design, Design):
        raise InputError(
            f"'{shorten(text)}' is not a design; write one such as shift(lattice(8, [1, 3]))"
        )
    return design


def _with_paths_quoted(text: str) -> str:
    text = with_functions_spelled_out(text)
    return _BARE_PATH.sub(lambda found: found[1] or f'"{found[2]}"', text)


def names_a_file(text: str) -> bool:
    """Whether the design is, or holds, a point file or a sampler."""
    return "(" not in text or any(mark in _with_paths_quoted(text) for mark in "\"'\u201c")


def read_designs(
    texts: Sequence[str], file_options: FileOptions, symbols: Symbols | None = None
) -> list[Design]:
    """Those that the user named on the command line, which may therefore be code."""
    with ledger() as read, running_code():
        designs = [read_design(text, file_options, symbols) for text in texts]
    if file_options and not read.digests:
        raise InputError(
            "--n, --s, --no-snap and --transpose are for files, and no design here reads one"
        )
    return designs


def _read(
    syntax: Syntax, node: ast.expr, file_options: FileOptions, symbols: Symbols, depth: int
) -> object:
    if depth > limits.NESTING // 4:
        raise too_deep("design", limits.NESTING // 4)

    def inner(part: ast.expr) -> object:
        return _read(syntax, part, file_options, symbols, depth + 1)

    match node:
        case ast.Call(func=ast.Name(id=name), args=args, keywords=keywords):
            name = OTHER_NAMES.get(name, name)
            if name in (*FUNCTIONS, "log2"):
                raise InputError(
                    f"the sizes of a design take arithmetic alone, and no {name}; for a power of "
                    "2 write sobol(m, s) beside lhs(2^m, s)"
                )
            if name not in public_constructors():
                raise unknown("design", name, public_constructors())
            read = partial(_steps, syntax, inner) if name == "kronecker" else inner
            given = [read(arg) for arg in args]
            options = {str(keyword.arg): read(keyword.value) for keyword in keywords}
            if len(options) < len(keywords):
                raise InputError(f"{name} is given one of its options twice")
            if name == custom.__name__:
                return _custom(
                    given, {**_sizes(file_options), **options} if len(given) == 1 else options
                )
            defaults = file_options if name == file.__name__ else {}
            return _construct(name, given, {**defaults, **options}, file_options)
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return [inner(item) for item in items]
        case ast.Name(id=name) if name not in symbols:
            return {"true": True, "false": False}.get(name, name)
        case ast.Constant(value=bool(flag)):
            return flag
        case ast.Constant():
            return _plain(syntax.literal(node))
    return _constant(syntax, node, symbols)


def _steps(syntax: Syntax, otherwise: Callable[[ast.expr], object], node: ast.expr) -> object:
    """A list whose entries may be irrational."""
    if not isinstance(node, ast.List | ast.Tuple):
        return otherwise(node)
    reader = FormulaReader(syntax, 0, {})
    return [
        otherwise(item) if isinstance(item, ast.Constant) else to_sympy(reader.read(item, {}))
        for item in node.elts
    ]


def _sizes(file_options: FileOptions) -> FileOptions:
    return {name: value for name, value in file_options.items() if name in ("n", "s")}


def _custom(given: list[object], options: FileOptions) -> Design:
    spec = given[0] if given else options.get("function")
    require_permission(spec)
    if len(given) + len(options) < 3:
        raise InputError(
            f"the sampler {shorten(spec)} needs its size: give --n and --s, or write "
            f'custom("{shorten(spec)}", n, s)'
        )
    return _construct(custom.__name__, given, options)


def _constant(syntax: Syntax, node: ast.expr, symbols: Symbols) -> object:
    try:
        value = FormulaReader(syntax, 0, symbols).read(node, {})
    except NotInTheNotation:
        raise InputError(
            "an argument of a design is a number, a list, a letter alone, a path in quotes or "
            "another design. For a size such as 2*k, write n, and substitute into the answer; for "
            f"a letter in a point, declare it with {symbol_option()}"
        ) from None
    if value.symbols:
        return to_sympy(value)
    if value.op != "number":
        raise InputError(
            f"{shorten(value)} is not rational; designs are made of whole numbers, decimals and "
            "fractions"
        )
    return _plain(value.value)


def _plain(value: Fraction | str) -> Fraction | int | str:
    return int(value) if isinstance(value, Fraction) and value.denominator == 1 else value


def _construct(
    name: str, given: list[object], options: FileOptions, file_options: FileOptions | None = None
) -> Design:
    """``file_options`` are for a path that stands among the arguments in place of a design."""
    signature = inspect.signature(public_constructors()[name])
    try:
        bound = signature.bind(*given, **options)
    except TypeError as error:
        usage = ", ".join(map(_usage, signature.parameters.values()))
        raise InputError(f"{name} is called as {name}({usage}): {error}") from None

    def read_if_text(argument: object) -> object:
        return read_design(argument, file_options) if isinstance(argument, str) else argument

    _replace_designs(bound, read_if_text)
    return public_constructors()[name](*bound.args, **bound.kwargs)


def _usage(parameter: inspect.Parameter) -> str:
    if parameter.kind is parameter.KEYWORD_ONLY:
        return f"{parameter.name}=..."
    return parameter.name + "..." * (parameter.kind is parameter.VAR_POSITIONAL)
