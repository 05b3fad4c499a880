"""The user's symbols and their range, from declarations such as "a" and "0 < t < 1/2"."""

import ast
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import sympy as sp

from proofs.arithmetic.parameters import linear_form
from proofs.arithmetic.regions import Region
from verify import limits
from verify.errors import InputError, shorten
from verify.integrands.formula_reader import FUNCTIONS, FormulaReader
from verify.integrands.library import LIBRARY
from verify.integrands.symbolic import from_sympy, to_sympy
from verify.integrands.syntax import parse
from verify.sequences import one_or_more

MOST_SYMBOLS = 12
_MOST_BOUNDS = 40
_TAKEN = re.compile(r"x[_\d]*|s|pi|[EINOQS]|oo|zoo|nan")
"""Coordinates, the dimension, and names that SymPy would read back as something else."""


@dataclass
class Declared:
    symbols: dict[str, sp.Symbol] = field(default_factory=dict)
    positive: list[sp.Expr] = field(default_factory=list)
    """The stated range: each of these is above 0."""

    def add(self, symbols: Iterable[sp.Symbol]) -> None:
        """Symbols of one name are one symbol, and one with assumptions stands for them."""
        for symbol in sorted(symbols, key=sp.default_sort_key):
            known = self.symbols.get(symbol.name)
            if known is None or known == sp.Symbol(symbol.name):
                self.symbols[symbol.name] = symbol
            elif symbol not in (known, sp.Symbol(symbol.name)):
                raise InputError(f"two different symbols are named {symbol}; use one of them")

    def region(self, implied: Iterable[sp.Expr] = ()) -> Region:
        """The stated range, with what the symbols assume and the linear ones of ``implied``."""
        limits.whole_number("the number of symbols", len(self.symbols), 0, MOST_SYMBOLS)
        assumed: list[sp.Expr] = [x for x in self.symbols.values() if x.is_nonnegative]
        assumed += [-x for x in self.symbols.values() if x.is_nonpositive]
        forms = map(linear_form, (*self.positive, *assumed, *implied))
        region = Region(tuple(sorted(self.symbols))).cut(*(f for f in forms if f is not None))
        if region.is_empty:
            raise InputError(
                "no interval of values meets the ranges of the symbols, with each coordinate of a "
                "point between 0 and 1; for a single value, write the number"
            )
        return region


def read_symbols(given: object) -> Declared:
    declared = Declared()
    for each in one_or_more(given):
        if isinstance(each, str):
            _read_text(each, declared)
        elif isinstance(each, sp.Symbol):
            declared.add([each])
        elif isinstance(each, sp.Basic) and each is not sp.true:
            declared.add(each.atoms(sp.Symbol))
            declared.positive += _of_relation(each)
        elif each is not sp.true:  # SymPy has already reduced t > 0 for a positive t
            raise _not_a_declaration(each)
    limits.whole_number("the number of bounds", len(declared.positive), 0, _MOST_BOUNDS)
    for side in declared.positive:
        if linear_form(side) is None:
            raise InputError(
                f"a range is linear in the symbols, with rational numbers; {shorten(side)} > 0 is "
                "not"
            )
    return declared


def _not_a_declaration(given: object) -> InputError:
    return InputError(
        f"a symbol is declared by its name or its range, as in a or 0 < t < 1/2, not "
        f"'{shorten(given)}'"
    )


def _of_relation(relation: sp.Basic) -> Iterator[sp.Expr]:
    for part in relation.args if isinstance(relation, sp.And) else [relation]:
        if not isinstance(part, sp.Lt | sp.Le | sp.Gt | sp.Ge):
            raise _not_a_declaration(relation)
        yield to_sympy(from_sympy(part.gts - part.lts))


def _read_text(text: str, declared: Declared) -> None:
    syntax = parse(text, "symbol", limits.FORMULA_LENGTH)
    names = {node.id for node in ast.walk(syntax.tree) if isinstance(node, ast.Name)}
    for name in sorted(names):
        is_plain = name.isascii() and name.isidentifier()
        if _TAKEN.fullmatch(name) or name in (*FUNCTIONS, *LIBRARY) or not is_plain:
            raise InputError(
                f"{shorten(name)} cannot be a symbol or a part of a range; use plain letters such "
                "as a or t, and rational numbers"
            )
    declared.add(map(sp.Symbol, names))
    reader = FormulaReader(syntax, 0, declared.symbols)
    for part in syntax.tree.elts if isinstance(syntax.tree, ast.Tuple) else [syntax.tree]:
        if isinstance(part, ast.Name):
            continue
        if not isinstance(part, ast.Compare) or not names:
            raise _not_a_declaration(text)
        sides = [to_sympy(reader.read(side, {})) for side in (part.left, *part.comparators)]
        for op, (left, right) in zip(part.ops, pairwise(sides)):
            if not isinstance(op, ast.Lt | ast.LtE | ast.Gt | ast.GtE):
                raise _not_a_declaration(text)
            declared.positive.append(
                right - left if isinstance(op, ast.Lt | ast.LtE) else left - right
            )
