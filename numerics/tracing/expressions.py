"""Numbers that depend on random draws, as expressions that are evaluated only where needed.

Equal expressions are one object. Arithmetic is that of the real numbers, and events of
probability 0 are ignored.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor, gcd, inf
from typing import Any, NamedTuple, TypeAlias

from numerics.tracing.obstacles import Budget, Place, Untraceable

Number: TypeAlias = int | Fraction
Value: TypeAlias = "Number | Node"
Bound: TypeAlias = Number | float
"""A float is an infinity."""


class Kind(Enum):
    UNIFORM = auto()
    """A draw from (0, 1)."""
    INTEGER = auto()
    """A draw from 0 ... data - 1."""
    ENTRY = auto()
    """An entry of a random permutation; ``data`` holds the values that are still free."""
    SUM = auto()
    """``data`` is the constant and the coefficients of the arguments."""
    FLOOR = auto()
    FRACTION = auto()
    """x - floor(x)."""
    IS_NEGATIVE = auto()
    IS_ZERO = auto()
    PRODUCT = auto()
    AND = auto()
    """Of the bits of two integers."""
    CALL = auto()
    """``data`` is a function of numbers."""
    TABLE = auto()
    SELECT = auto()
    """Of an index and a table."""


@dataclass(eq=False, slots=True)
class Node:
    kind: Kind
    args: tuple[Value, ...]
    data: Any
    name: Hashable
    """Of a draw; the entries of one permutation have the names (permutation, position)."""
    shape: int
    """The same for all nodes of one kind and data."""
    serial: int
    sources: int
    """A bit for each independent draw that it depends on. A permutation is one draw."""
    place: Place | None
    bounds: tuple[Bound, Bound] | None = None


class Linear(NamedTuple):
    constant: Number
    terms: tuple[tuple[Node, Number], ...]

    @property
    def is_affine(self) -> bool:
        """Whether each term is a draw."""
        return all(not node.args for node, _ in self.terms)

    @property
    def is_continuous(self) -> bool:
        """Whether it is sure to take no single value with a positive probability."""
        return self.is_affine and any(node.kind is Kind.UNIFORM for node, _ in self.terms)


def linear(x: Value) -> Linear:
    if not isinstance(x, Node):
        return Linear(x, ())
    if x.kind is not Kind.SUM:
        return Linear(0, ((x, 1),))
    constant, coefficients = x.data
    return Linear(constant, tuple(zip(x.args, coefficients)))  # type: ignore[arg-type]


def plain(x: Number) -> Number:
    """A whole number as an int, whose arithmetic is far quicker."""
    return x.numerator if x.denominator == 1 else x


def sources_of(values: Iterable[Value]) -> int:
    sources = 0
    for x in values:
        if isinstance(x, Node):
            sources |= x.sources
    return sources


def bounds(x: Value) -> tuple[Bound, Bound]:
    """A closed interval that holds x."""
    if not isinstance(x, Node):
        return x, x
    if x.bounds is None:
        x.bounds = _bounds(x)
    return x.bounds


def _bounds(x: Node) -> tuple[Bound, Bound]:
    if x.kind in (Kind.UNIFORM, Kind.FRACTION, Kind.IS_NEGATIVE, Kind.IS_ZERO):
        return 0, 1
    if x.kind is Kind.INTEGER:
        return 0, x.data - 1
    if x.kind is Kind.ENTRY:
        return x.data[0], x.data[-1]
    if x.kind is Kind.SELECT:
        return bounds(x.args[1])
    lows, highs = zip(*map(bounds, x.args))
    if x.kind is Kind.CALL or -inf in lows or inf in highs:
        return -inf, inf
    if x.kind is Kind.SUM:
        constant, coefficients = x.data
        ends = [sorted((c * low, c * high)) for c, low, high in zip(coefficients, lows, highs)]
        return constant + sum(low for low, _ in ends), constant + sum(high for _, high in ends)
    if x.kind is Kind.FLOOR:
        open_above = linear(x.args[0]).is_continuous
        return floor(lows[0]), ceil(highs[0]) - 1 if open_above else floor(highs[0])
    if x.kind is Kind.PRODUCT:
        corners = [a * b for a in (lows[0], highs[0]) for b in (lows[1], highs[1])]
        return min(corners), max(corners)
    if x.kind is Kind.AND:
        return (0, min(highs)) if min(lows) >= 0 else (-inf, inf)
    return min(lows), max(highs)


_WHOLE = (Kind.INTEGER, Kind.ENTRY, Kind.FLOOR, Kind.IS_NEGATIVE, Kind.IS_ZERO, Kind.AND)


def _is_whole(term: tuple[Node, Number]) -> bool:
    node, coefficient = term
    return node.kind in _WHOLE and coefficient.denominator == 1


def _stride(x: Value) -> int:
    """A whole number that divides the difference of any two values of x; 0 if none is known."""
    terms = linear(x).terms
    return gcd(*(int(c) for _, c in terms)) if all(map(_is_whole, terms)) else 0


_LARGEST_WRAPPED = 1 << 33
"""The fractional part of a larger double has too few digits to be taken as continuous."""


def _not_a_number(_: Number) -> Number:
    raise ValueError("an entry is left as NaN")


class Graph:
    """Makes the nodes of one trace, each in its simplest form."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.place: Place | None = None
        """The line that new nodes are ascribed to."""
        self._nodes: dict[Hashable, Node] = {}
        self._shapes: dict[Hashable, int] = {}
        self._bits: dict[Hashable, int] = {}
        self._doubles = 0
        """The sources that are uniform draws."""
        self.holds_nan = False

    def _node(self, kind: Kind, args: tuple[Value, ...], data: Any = None) -> Node:
        return self._made(kind, args, data, None, sources_of(args))

    def _made(
        self, kind: Kind, args: tuple[Value, ...], data: Any, name: Hashable, sources: int
    ) -> Node:
        self.budget.spend(2 + len(args), self.place)
        shape = self._shapes.setdefault((kind, data), len(self._shapes))
        key = (shape, args, name)
        if (node := self._nodes.get(key)) is None:
            node = Node(kind, args, data, name, shape, len(self._nodes), sources, self.place)
            self._nodes[key] = node
        return node

    def _bit(self, source: Hashable) -> int:
        return 1 << self._bits.setdefault(source, len(self._bits))

    def uniform(self, name: Hashable) -> Node:
        self._doubles |= self._bit(name)
        return self._made(Kind.UNIFORM, (), None, name, self._bit(name))

    def nan(self) -> Value:
        """A value that ends the trace if a point ever depends on it."""
        self.holds_nan = True
        return self.call(_not_a_number, self.integer("NaN", 2))

    def integer(self, name: Hashable, count: int) -> Value:
        return 0 if count == 1 else self._made(Kind.INTEGER, (), count, name, self._bit(name))

    def entry(self, permutation: Hashable, position: int, free: tuple[int, ...]) -> Value:
        if len(free) == 1:
            return free[0]
        return self._made(Kind.ENTRY, (), free, (permutation, position), self._bit(permutation))

    def sum(self, constant: Number, parts: Iterable[tuple[Value, Number]]) -> Value:
        """The constant, plus each value times its coefficient."""
        totals: dict[Node, Number] = {}
        for x, factor in parts:
            own, terms = linear(x)
            if own:
                constant += own * factor
            for node, coefficient in terms:
                share = coefficient * factor
                totals[node] = totals[node] + share if node in totals else share
        self.budget.spend(2 + 3 * len(totals), self.place)
        nodes = sorted((node for node in totals if totals[node]), key=lambda node: node.serial)
        coefficients = tuple(plain(totals[node]) for node in nodes)
        if not nodes:
            return plain(constant)
        if constant == 0 and coefficients == (1,):
            return nodes[0]
        return self._node(Kind.SUM, tuple(nodes), (plain(constant), coefficients))

    def add(self, x: Value, y: Value) -> Value:
        return self.sum(0, [(x, 1), (y, 1)])

    def subtract(self, x: Value, y: Value) -> Value:
        return self.sum(0, [(x, 1), (y, -1)])

    def multiply(self, x: Value, y: Value) -> Value:
        if not isinstance(y, Node):
            return self.sum(0, [(x, y)])
        if not isinstance(x, Node):
            return self.sum(0, [(y, x)])
        return self._node(Kind.PRODUCT, (x, y))

    def _whole_and_rest(self, x: Value) -> tuple[Value, Value]:
        """A part of x that is an integer, and the rest, which is within (0, 1) if it can be."""
        constant, terms = linear(x)
        whole = list(filter(_is_whole, terms))
        rest = self.sum(constant, [term for term in terms if not _is_whole(term)]) if whole else x
        low = bounds(rest)[0]
        steps = 0 if low == -inf else floor(low)
        return self.sum(steps, whole), self.add(rest, -steps) if steps else rest

    def _is_proper(self, x: Value) -> bool:
        """Whether 0 <= x < 1."""
        if isinstance(x, Node) and x.kind is Kind.FRACTION:
            return True
        low, high = bounds(x)
        return low >= 0 and (high < 1 or (high == 1 and linear(x).is_continuous))

    def floor(self, x: Value) -> Value:
        whole, rest = self._whole_and_rest(x)
        return whole if self._is_proper(rest) else self.add(whole, self._node(Kind.FLOOR, (rest,)))

    def fraction(self, x: Value) -> Value:
        constant, terms = linear(x)
        if any(node.kind is Kind.FRACTION and c.denominator == 1 for node, c in terms):
            # Modulo 1, a whole multiple of a fractional part is that multiple of the number.
            unwrapped = [
                (node.args[0] if node.kind is Kind.FRACTION and c.denominator == 1 else node, c)
                for node, c in terms
            ]
            x = self.sum(constant, unwrapped)
        _, rest = self._whole_and_rest(x)
        if sources_of([rest]) & self._doubles and _LARGEST_WRAPPED < bounds(rest)[1] < inf:
            raise Untraceable("it keeps only the last digits of a random double", self.place)
        return rest if self._is_proper(rest) else self._node(Kind.FRACTION, (rest,))

    def is_negative(self, x: Value) -> Value:
        low, high = bounds(x)
        if low >= 0:
            return 0
        if high < 0 or (high == 0 and linear(x).is_continuous):
            return 1
        return self._node(Kind.IS_NEGATIVE, (x,))

    def is_zero(self, x: Value) -> Value:
        low, high = bounds(x)
        if low > 0 or high < 0 or linear(x).is_continuous:
            return 0
        if (stride := _stride(x)) and linear(x).constant % stride:
            return 0
        return 1 if low == high else self._node(Kind.IS_ZERO, (x,))

    def remainder(self, x: Value, modulus: Number) -> Value:
        return self.multiply(self.fraction(self.multiply(x, Fraction(1, modulus))), modulus)

    def bitwise_and(self, x: Value, y: Value) -> Value:
        if isinstance(x, Node) and isinstance(y, Node):
            return self._node(Kind.AND, (x, y))
        if isinstance(y, Node):
            return self.bitwise_and(y, x)
        mask = int(y)
        if not isinstance(x, Node):
            return int(x) & mask
        if mask < 0:
            return self.subtract(x, self.bitwise_and(x, ~mask))
        # A run of ones in the mask is a difference of two remainders.
        edges = mask ^ mask << 1
        places = [k for k in range(1, edges.bit_length()) if edges >> k & 1]
        return self.sum(0, [(self.remainder(x, 1 << k), 1 - 2 * (mask >> k & 1)) for k in places])

    def call(self, function: Callable[..., Number], *args: Value) -> Value:
        """Any function, which is applied once its arguments are numbers."""
        if any(isinstance(x, Node) for x in args):
            return self._node(Kind.CALL, args, function)
        try:
            return plain(function(*args))
        except (ArithmeticError, ValueError) as error:
            raise Untraceable(f"its arithmetic can fail ({error})", self.place) from None

    def table(self, options: Sequence[Value]) -> Node:
        return self._node(Kind.TABLE, tuple(options))

    def select(self, index: Value, table: Node) -> Value:
        options = table.args
        if not isinstance(index, Node):
            if not 0 <= index < len(options):
                raise Untraceable("an index can be out of range", self.place)
            return options[int(index)]
        low, high = bounds(index)
        if low < 0 or high >= len(options):
            return self._node(Kind.SELECT, (index, table))
        # Entries that the index cannot reach would tie it to draws that it does not depend on.
        stride = _stride(index) or 1
        reached = options[ceil(low) : floor(high) + 1 : stride]
        if len(reached) < len(options):
            position = self.multiply(self.add(index, -ceil(low)), Fraction(1, stride))
            index, table = position, self.table(reached)
        if (step := _common_step(table)) is not None:
            return self.sum(0, [(reached[0], 1), (index, step)])
        return self._node(Kind.SELECT, (index, table))

    def where(self, condition: Value, then: Value, otherwise: Value) -> Value:
        """The condition is 0 or 1."""
        if not isinstance(condition, Node):
            return then if condition else otherwise
        return self.select(condition, self.table([otherwise, then]))

    def rebuilt(self, node: Node, args: Sequence[Value]) -> Value:
        """The same operation on other arguments."""
        self.place = node.place
        match node.kind, args:
            case Kind.SUM, _:
                constant, coefficients = node.data
                return self.sum(constant, zip(args, coefficients))
            case Kind.SELECT, [index, Node() as table]:
                return self.select(index, table)
            case Kind.TABLE, _:
                return self.table(args)
            case Kind.CALL, _:
                return self.call(node.data, *args)
        return _OPERATIONS[node.kind](self, *args)


_OPERATIONS: dict[Kind, Callable[..., Value]] = {
    Kind.FLOOR: Graph.floor,
    Kind.FRACTION: Graph.fraction,
    Kind.IS_NEGATIVE: Graph.is_negative,
    Kind.IS_ZERO: Graph.is_zero,
    Kind.PRODUCT: Graph.multiply,
    Kind.AND: Graph.bitwise_and,
}


def _common_step(table: Node) -> Number | None:
    """The step of a table that is an arithmetic progression."""
    if table.sources:
        return 0 if all(x is table.args[0] for x in table.args) else None
    numbers = [x for x in table.args if not isinstance(x, Node)]
    step = numbers[1] - numbers[0] if len(numbers) > 1 else 0
    return step if all(b - a == step for a, b in pairwise(numbers)) else None


class Substitution:
    """Puts expressions in place of some draws."""

    def __init__(self, graph: Graph, sources: int, of_draw: Callable[[Node], Value]) -> None:
        self._graph = graph
        self._sources = sources
        self._of_draw = of_draw
        self._done: dict[Node, Value] = {}

    def __call__(self, x: Value) -> Value:
        if not isinstance(x, Node) or not x.sources & self._sources:
            return x
        if x not in self._done:
            self._done[x] = self._changed(x) if x.args else self._of_draw(x)
        return self._done[x]

    def _changed(self, x: Node) -> Value:
        # Once the index is known, the other entries of a table need no work.
        if x.kind is Kind.SELECT and not isinstance(index := self(x.args[0]), Node):
            return self(self._graph.rebuilt(x, [index, x.args[1]]))
        return self._graph.rebuilt(x, [self(arg) for arg in x.args])
