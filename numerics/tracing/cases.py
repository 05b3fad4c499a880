"""Split the draws into cases, in each of which an expression is simpler.

A case rewrites one draw in terms of fresh ones: a uniform number below 1/3 is a third of a uniform
number. So no condition has to be carried along.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor, prod
from typing import NamedTuple

from numerics.tracing.expressions import (
    Graph,
    Kind,
    Node,
    Number,
    Substitution,
    Value,
    bounds,
    linear,
    sources_of,
)
from numerics.tracing.obstacles import Place, Untraceable

FEW_VALUES = 256
"""A discrete draw with more values than this is kept whole wherever that is possible."""


class Case(NamedTuple):
    probability: Fraction
    substitution: Substitution


class Split(NamedTuple):
    """Cases that exclude each other and cover everything. They are made only when asked for."""

    sources: int
    size: int
    case: Callable[[int], Case]
    place: Place | None

    def cases(self) -> Iterator[Case]:
        return map(self.case, range(self.size))


def count_of(draw: Node) -> int:
    """How many values a discrete draw has."""
    return int(draw.data if draw.kind is Kind.INTEGER else len(draw.data))


def _replacing(graph: Graph, new: Mapping[Node, Value]) -> Substitution:
    return Substitution(graph, sources_of(new), lambda draw: new.get(draw, draw))


def rewriting(graph: Graph, new: Mapping[Node, Value], place: Place | None) -> Split:
    """One case, which only writes the same law in other draws."""
    return Split(sources_of(new), 1, lambda _: Case(Fraction(1), _replacing(graph, new)), place)


def by_value(graph: Graph, draw: Node, place: Place | None) -> Split:
    """A case for each value of a discrete draw."""
    probability = Fraction(1, count_of(draw))

    def of_integer(k: int) -> Case:
        return Case(probability, _replacing(graph, {draw: k}))

    def of_entry(k: int) -> Case:
        free = draw.data[:k] + draw.data[k + 1 :]

        def changed(entry: Node) -> Value:
            if entry is draw:
                return int(draw.data[k])
            return graph.entry(*entry.name, free)  # type: ignore[misc, call-arg]

        return Case(probability, Substitution(graph, draw.sources, changed))

    case = of_integer if draw.kind is Kind.INTEGER else of_entry
    return Split(draw.sources, count_of(draw), case, place)


def _by_interval(graph: Graph, draw: Node, cuts: Sequence[Number], place: Place | None) -> Split:
    """A case for each stretch between the cuts; an integer at a cut begins the next stretch."""
    length = 1 if draw.kind is Kind.UNIFORM else count_of(draw)
    ends = [0, *sorted({cut for cut in cuts if 0 < cut < length}), length]
    stretches = list(pairwise(ends))

    def case(k: int) -> Case:
        left, right = stretches[k]
        if draw.kind is Kind.UNIFORM:
            part = graph.sum(left, [(draw, right - left)])
        else:
            part = graph.add(left, graph.integer(draw.name, int(right - left)))
        return Case(Fraction(right - left, length), _replacing(graph, {draw: part}))

    return Split(draw.sources, len(stretches), case, place)


def _into_digits(graph: Graph, draw: Node, period: Fraction, place: Place | None) -> Split | None:
    """The draw as a number of whole periods and a remainder, if the two are independent."""
    if draw.kind is Kind.ENTRY:
        return None
    periods = (1 if draw.kind is Kind.UNIFORM else count_of(draw)) / period
    if periods.denominator != 1 or periods == 1:
        return None
    if draw.kind is Kind.UNIFORM:
        rest = graph.multiply(graph.uniform((draw.name, "rest")), period)
    elif period.denominator == 1 and period > 1:
        rest = graph.integer((draw.name, "rest"), int(period))
    else:
        return None
    whole = graph.integer((draw.name, "periods"), int(periods))
    return rewriting(graph, {draw: graph.sum(0, [(whole, period), (rest, 1)])}, place)


def _reach(term: tuple[Node, Number]) -> Number | float:
    draw, coefficient = term
    low, high = bounds(draw)
    return max(coefficient, -coefficient) * (high - low)


def _at_levels(graph: Graph, node: Node) -> Split:
    """For a floor or a comparison of an affine value: part its two sides of each level."""
    constant, terms = linear(node.args[0])
    periodic = node.kind in (Kind.FLOOR, Kind.FRACTION)
    draw, slope = max(terms, key=_reach)
    if periodic and (digits := _into_digits(graph, draw, abs(Fraction(1, slope)), node.place)):
        return digits
    if len(terms) > 1 or draw.kind is Kind.ENTRY:
        return _without_a_discrete_draw(graph, node)

    low, high = bounds(node.args[0])
    first, last = (ceil(low), floor(high)) if periodic else (0, 0)
    if draw.kind is Kind.INTEGER and last - first >= count_of(draw) // 2:
        return by_value(graph, draw, node.place)
    graph.budget.spend(last - first, node.place)
    crossings = [Fraction(level - constant, slope) for level in range(first, last + 1)]
    if draw.kind is Kind.UNIFORM:
        return _by_interval(graph, draw, crossings, node.place)
    # An integer may lie on a level. It then belongs to the upper side, or for equality to neither.
    cuts = []
    if slope > 0 or node.kind is Kind.IS_ZERO:
        cuts += [ceil(x) for x in crossings]
    if slope < 0 or node.kind is Kind.IS_ZERO:
        cuts += [floor(x) + 1 for x in crossings]
    return _by_interval(graph, draw, cuts, node.place)


def _without_a_discrete_draw(graph: Graph, node: Node) -> Split:
    discrete = [term for term in linear(node.args[0]).terms if term[0].kind is not Kind.UNIFORM]
    if not discrete:
        raise Untraceable("it wraps, rounds or compares a sum of two continuous draws", node.place)
    draw, _ = max(discrete, key=_reach)
    if draw.kind is Kind.INTEGER and count_of(draw) > FEW_VALUES:
        return _by_interval(graph, draw, [count_of(draw) // 2], node.place)
    return by_value(graph, draw, node.place)


def _number_of_values(x: Value) -> float:
    """A rough count, for choosing which of two values to settle."""
    form = linear(x)
    if form.is_continuous:
        return float("inf")
    return prod(2.0 if node.args else float(count_of(node)) for node, _ in form.terms)


def towards_a_number(graph: Graph, x: Value, place: Place | None, trouble: str) -> Split:
    """A step towards making x a number. ``trouble`` says why that is needed, if it cannot be."""
    if split := towards_affine(graph, x):
        return split
    if linear(x).is_continuous:
        raise Untraceable(trouble, place)
    draw, _ = max(linear(x).terms, key=_reach)
    return by_value(graph, draw, place)


def towards_affine(graph: Graph, x: Value) -> Split | None:
    """A step towards making x affine in the draws; None if it is."""
    node = next((node for node, _ in linear(x).terms if node.args), None)
    if node is None:
        return None
    if node.kind is Kind.SELECT:
        return towards_a_number(graph, node.args[0], node.place, "an index is not whole")
    if node.kind is Kind.CALL:
        unknown = next(arg for arg in node.args if isinstance(arg, Node))
        trouble = "it puts a continuous draw through a function that is not piecewise linear"
        return towards_a_number(graph, unknown, node.place, trouble)
    for arg in node.args:
        if split := towards_affine(graph, arg):
            return split
    if node.kind in (Kind.PRODUCT, Kind.AND):
        simpler = min(node.args, key=_number_of_values)
        return towards_a_number(graph, simpler, node.place, "it multiplies two continuous draws")
    return _at_levels(graph, node)


def turning(graph: Graph, values: Sequence[Value]) -> Split | None:
    """If the values see one uniform draw only as u + c modulo 1, take one such sum as the draw.

    All pairs of a shifted set with the same difference then have the same expressions.
    """
    if sources_of(values).bit_count() != 1:
        return None
    wrapped = None
    pending = list(values)
    seen = set()
    while pending:
        x = pending.pop()
        if not isinstance(x, Node) or x in seen:
            continue
        seen.add(x)
        if not x.args:
            return None
        form = linear(x.args[0])
        if x.kind is Kind.FRACTION and form.is_continuous and abs(form.terms[0][1]) == 1:
            wrapped = form
        else:
            pending += x.args
    if wrapped is None:
        return None
    ((draw, way),) = wrapped.terms
    turned = graph.fraction(graph.sum(-way * wrapped.constant, [(draw, way)]))
    return rewriting(graph, {draw: turned}, draw.place)
