"""Read a formula by walking its syntax tree against the allowed names."""

import ast
import re
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise

import sympy as sp

from verify import limits
from verify.errors import InputError, shorten, unknown
from verify.integrands.formula import UNARY, Formula, combine, letter, number, variable
from verify.integrands.library import LIBRARY
from verify.integrands.syntax import Syntax, parse, too_deep
from verify.wording import symbol_option

FUNCTIONS = (*UNARY, "max", "min", "bernoulli", "sum", "prod")
_MINUS = number(-1)

Scope = Mapping[str, int]
Symbols = Mapping[str, sp.Symbol]
"""The declared symbols, by name."""


class NotInTheNotation(InputError):
    """The text holds a name or a construct that no formula has."""


def read_formula(text: str, s: int, symbols: Symbols | None = None) -> Formula:
    """``s`` is the dimension: the value of the name s, and the last coordinate allowed."""
    if (name := text.strip().lower().replace("-", "_")) in LIBRARY:
        text = name
    syntax = parse(text, "formula", limits.FORMULA_LENGTH)
    return FormulaReader(syntax, s, symbols).read(syntax.tree, {"s": s})


class FormulaReader:
    def __init__(self, syntax: Syntax, s: int, symbols: Symbols | None = None) -> None:
        self._symbols = symbols or {}
        self._syntax, self._s, self._nodes, self._depth = syntax, s, 0, 0

    def read(self, node: ast.expr, scope: Scope) -> Formula:
        self._nodes, self._depth = self._nodes + 1, self._depth + 1
        if self._depth > limits.NESTING:
            raise too_deep("formula")
        if self._nodes > limits.FORMULA_NODES:
            raise InputError(
                f"written out, the formula has more than {limits.FORMULA_NODES} parts, which is "
                "the limit"
            )
        formula = self._read(node, scope)
        self._depth -= 1
        return formula

    def _read(self, node: ast.expr, scope: Scope) -> Formula:
        match node:
            case ast.Constant() if isinstance(value := self._syntax.literal(node), Fraction):
                return number(value)
            case ast.Name(id=name):
                return self._name(name, scope)
            case ast.Subscript(value=ast.Name(id="x"), slice=index):
                return self._coordinate(self._whole(index, scope, "an index of x"))
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return combine(
                    "*", number(-1 if isinstance(sign, ast.USub) else 1), self.read(operand, scope)
                )
            case ast.BinOp(op=ast.Pow(), left=left, right=right):
                return combine("^", self.read(left, scope), self.read(right, scope))
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return self._chain(node, scope, "+", ast.Add, ast.Sub)
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                return self._chain(node, scope, "*", ast.Mult, ast.Div)
            case ast.Compare(left=left, ops=ops, comparators=others):
                sides = pairwise([self.read(side, scope) for side in (left, *others)])
                return combine("*", *(_comparison(op, a, b) for op, (a, b) in zip(ops, sides)))
            case ast.Call(func=ast.Name(id=name), args=args, keywords=[]):
                return self._call(name, args, scope)
        raise NotInTheNotation(
            f"a formula may hold only numbers, x1 ... xs, + - * / ^, comparisons and calls of "
            f"{', '.join(FUNCTIONS)}; multiply with *, also for 'and'"
        )

    def _chain(self, node: ast.expr, scope: Scope, op: str, direct: type, inverse: type) -> Formula:
        """A long sum or product is a deep tree, so it is read in a loop."""
        parts = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, direct | inverse):
            part = self.read(node.right, scope)
            if isinstance(node.op, inverse):
                part = combine("*", _MINUS, part) if op == "+" else combine("^", part, _MINUS)
            parts.append(part)
            node = node.left
        return combine(op, self.read(node, scope), *reversed(parts))

    def _name(self, name: str, scope: Scope) -> Formula:
        if name in scope:
            return number(scope[name])
        if name in self._symbols:
            return letter(self._symbols[name])
        if name == "pi":
            return Formula("pi")
        if match := re.fullmatch(r"x(\d{1,9})", name):
            return self._coordinate(int(match[1]))
        if name in LIBRARY:
            self._nodes += 10 * self._s
            return read_formula(LIBRARY[name].formula, self._s)
        remedies = {
            "x": "coordinates are x1, x2, ... or x[j]",
            "e": "write exp(1)",
            "E": "write exp(1)",
        }
        if name in remedies:
            raise NotInTheNotation(f"unknown name '{name}'; {remedies[name]}")
        if len(name) <= 2:
            raise NotInTheNotation(
                f"unknown name '{name}'; {remedies['x']}, and `reference` takes other letters if "
                f"they are declared with {symbol_option()}"
            )
        if name in FUNCTIONS:
            raise InputError(f"{name} is a function; call it as {name}(...)")
        raise NotInTheNotation(*unknown("name", name, ["pi", *LIBRARY]).args)

    def _coordinate(self, index: int) -> Formula:
        if index < 1:
            raise InputError(f"there is no x{index}: coordinates count from x1")
        if index > self._s:
            raise InputError(
                f"the formula uses x{shorten(index)}, but the design has only {self._s} "
                f"coordinate{'s' * (self._s != 1)}; use a design of higher dimension"
            )
        return variable(index - 1)

    def _whole(self, node: ast.expr, scope: Scope, what: str) -> int:
        value = self.read(node, scope)
        if value.op != "number" or value.value.denominator != 1:
            raise InputError(f"{what} must be a whole number, not {shorten(value)}")
        return int(value.value)

    def _call(self, name: str, args: list[ast.expr], scope: Scope) -> Formula:
        if name not in FUNCTIONS:
            raise unknown("function", name, FUNCTIONS)
        match name, args:
            case "sum" | "prod", [body, ast.Name(id=index), first, last] if not re.fullmatch(
                r"pi|x\d*", index
            ):
                low, high = (self._whole(end, scope, f"a limit of {name}") for end in (first, last))
                if high - low > limits.FORMULA_NODES:
                    raise InputError(
                        f"{name} has more than {limits.FORMULA_NODES} terms, which is the limit"
                    )
                total = number(int(name == "prod"))
                parts = [self.read(body, {**scope, index: k}) for k in range(low, high + 1)]
                op = "+" if name == "sum" else "*"
                for part in parts:  # one at a time, so that a runaway constant is refused early
                    total = combine(op, total, part) if part.op == "number" else total
                return combine(op, total, *(part for part in parts if part.op != "number"))
            case "bernoulli", [degree, argument]:
                k = limits.whole_number(
                    "the degree of bernoulli",
                    self._whole(degree, scope, "the degree of bernoulli"),
                    0,
                    100,
                )
                result = Formula("bernoulli", (self.read(argument, scope),), Fraction(k))
                if result.power > limits.EXPONENT:
                    raise InputError(
                        f"the formula has a degree past the limit of {limits.EXPONENT}"
                    )
                return result
            case "max" | "min", [_, _, *_]:
                return combine(name, *(self.read(arg, scope) for arg in args))
            case _, [argument] if name in UNARY:
                return combine(name, self.read(argument, scope))
        usage = {
            "sum": "EXPR, j, 1, s",
            "prod": "EXPR, j, 1, s",
            "bernoulli": "k, x",
            "max": "a, b, ...",
            "min": "a, b, ...",
        }
        raise InputError(f"{name} is called as {name}({usage.get(name, 'x')})")


def _comparison(op: ast.cmpop, a: Formula, b: Formula) -> Formula:
    match op:
        case ast.Gt() | ast.GtE():
            return combine(">" if isinstance(op, ast.Gt) else ">=", a, b)
        case ast.Lt() | ast.LtE():
            return combine(">" if isinstance(op, ast.Lt) else ">=", b, a)
        case ast.Eq():
            return combine("*", combine(">=", a, b), combine(">=", b, a))
        case ast.NotEq():
            return combine("+", combine(">", a, b), combine(">", b, a))
    raise InputError("comparisons are <, <=, >, >=, == and !=")
