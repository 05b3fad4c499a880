"""Read a design by walking its syntax tree against the constructors."""

import ast
import inspect
import os
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from verify import limits
from verify.designs import combinations, point_sets, random_designs
from verify.designs.description import Design
from verify.errors import InputError, own_errors, shorten
from verify.files.ledger import located
from verify.files.loading import file
from verify.language.formula_reader import FormulaReader
from verify.language.syntax import Syntax, parse, too_deep, unknown

CONSTRUCTORS: dict[str, Callable[..., Design]] = {
    constructor.__name__: constructor
    for constructor in (
        *(point_sets.points, point_sets.lattice, point_sets.korobov, point_sets.lattice_rule),
        *(point_sets.sobol, point_sets.faure, point_sets.net, point_sets.polynomial_lattice),
        *(point_sets.halton, combinations.head, file),
        *(random_designs.shift, random_designs.digital_shift, random_designs.digit_permutation),
        *(random_designs.linear_scramble, random_designs.owen),
        *(
            random_designs.iid,
            random_designs.stratified,
            random_designs.lhs,
            random_designs.centered_lhs,
        ),
        *(random_designs.modified_lhs, random_designs.rotation, random_designs.center),
        *(combinations.antithetic, combinations.baker, combinations.join, combinations.supercube),
        combinations.copies,
    )
}


@own_errors()
def read_design(text: str, **file_options: Any) -> Design:
    """``file_options`` are defaults for each ``file(...)`` in the text. A bare path is a file."""
    is_file = os.path.isfile(os.path.expanduser(located(text)))
    if text.strip() in CONSTRUCTORS and not is_file:
        return _construct(text.strip(), [], {})
    if is_file or (text.strip() and not re.match(r"[\s\ufeff(]*\w+\s*\(", text)):
        return _construct("file", [text], dict(file_options))
    syntax = parse(text, "design", limits.DESIGN_LENGTH)
    design = _read(syntax, syntax.tree, file_options, 0)
    if not isinstance(design, Design):
        raise InputError(
            f"'{shorten(text)}' is not a design; write one such as shift(lattice(8, [1, 3]))"
        )
    return design


def read_designs(texts: Sequence[str], file_options: dict[str, Any]) -> list[Design]:
    designs = [read_design(text, **file_options) for text in texts]
    if file_options and not any("file(" in str(design) for design in designs):
        raise InputError(
            "--n, --s, --no-snap and --transpose are for point files, and no design here reads one"
        )
    return designs


def _read(syntax: Syntax, node: ast.expr, file_options: dict[str, Any], depth: int) -> Any:
    if depth > limits.NESTING // 4:
        raise too_deep("design", limits.NESTING // 4)
    match node:
        case ast.Call(func=ast.Name(id=name), args=args, keywords=keywords):
            if name not in CONSTRUCTORS:
                raise unknown("design", name, CONSTRUCTORS)
            given = [_read(syntax, arg, file_options, depth + 1) for arg in args]
            options = {
                str(k.arg): _read(syntax, k.value, file_options, depth + 1) for k in keywords
            }
            if len(options) < len(keywords):
                raise InputError(f"{name} is given one of its options twice")
            return _construct(
                name, given, {**file_options, **options} if name == "file" else options
            )
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return [_read(syntax, item, file_options, depth + 1) for item in items]
        case ast.Name(id=name):
            return {"true": True, "false": False}.get(name, name)
        case ast.Constant(value=bool(flag)):
            return flag
        case ast.Constant():
            return _plain(syntax.literal(node))
    try:
        value = FormulaReader(syntax, 0).read(node, {})
    except InputError as error:
        if "unknown name" in str(error) or "may hold only" in str(error):
            raise InputError(
                "an argument of a design is a number, a list, a letter alone, a path in quotes "
                "or another design"
            ) from None
        raise
    if value.op != "number":
        raise InputError(
            f"{shorten(value)} is not rational; designs are made of whole numbers, decimals and "
            "fractions"
        )
    return _plain(value.value)


def _plain(value: Fraction | str) -> Fraction | int | str:
    return int(value) if isinstance(value, Fraction) and value.denominator == 1 else value


def _construct(name: str, given: list[Any], options: dict[str, Any]) -> Design:
    signature = inspect.signature(CONSTRUCTORS[name])
    try:
        signature.bind(*given, **options)
    except TypeError as error:
        usage = ", ".join(
            p.name + {p.KEYWORD_ONLY: "=...", p.VAR_POSITIONAL: "..."}.get(p.kind, "")  # type: ignore[call-overload]
            for p in signature.parameters.values()
        )
        raise InputError(f"{name} is called as {name}({usage}): {error}") from None
    return CONSTRUCTORS[name](*given, **options)
