"""The joint law of some expressions, as mixtures of products of affine laws.

Values that share no draw are independent. Others are split into cases until they are affine in one
draw. A law that was found before, under other names of the draws, is not derived again.

The laws form a table of plain data, in which an entry refers to earlier ones by their numbers:

- ``("mixture", ((probability, law), ...))``
- ``("product", ((positions, law), ...))``, for the values at those positions
- ``("line", ((first, last), ...), points, cells)``. Each value runs from its first to its last as
  one draw runs through its range: through ``points`` equal steps, or continuously if that is 0. If
  ``cells`` is not 0, the values share only which of that many cells the draw is in.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from numerics.tracing.cases import (
    FEW_VALUES,
    Split,
    by_value,
    count_of,
    rewriting,
    towards_affine,
    turning,
)
from numerics.tracing.expressions import Graph, Kind, Node, Number, Value, linear, sources_of
from numerics.tracing.obstacles import Untraceable

Entry: TypeAlias = tuple[Any, ...]
Slopes: TypeAlias = dict[Node, tuple[Number, ...]]
"""For each draw, its coefficient in each value."""

_FINEST_STEP = Fraction(1, 1 << 52)
"""A grid this fine is how doubles hold a uniform number."""


class JointLaws:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._numbers: dict[Entry, int] = {}
        self._known: dict[Hashable, int] = {}
        self.took_grid_as_continuous = False

    @property
    def table(self) -> tuple[Entry, ...]:
        return tuple(self._numbers)

    def _entered(self, entry: Entry) -> int:
        return self._numbers.setdefault(entry, len(self._numbers))

    def mixture(self, parts: Iterable[tuple[Fraction, int]]) -> int:
        shares: dict[int, Fraction] = {}
        for probability, law in parts:
            shares[law] = shares[law] + probability if law in shares else probability
        if len(shares) == 1:
            return next(iter(shares))
        return self._entered(("mixture", tuple((shares[law], law) for law in sorted(shares))))

    def law(self, values: tuple[Value, ...]) -> int:
        self._graph.budget.spend(2 * len(values), self._graph.place)
        parts = [
            (positions, self._of_dependent(tuple(values[k] for k in positions)))
            for positions in _independent_groups(values)
        ]
        return parts[0][1] if len(parts) == 1 else self._entered(("product", tuple(parts)))

    def _of_dependent(self, values: tuple[Value, ...]) -> int:
        if values not in self._known:
            key = self._without_names(values)
            if key not in self._known:
                self._known[key] = self._derived(values)
            self._known[values] = self._known[key]
        return self._known[values]

    def _without_names(self, values: Sequence[Value]) -> Hashable:
        """The expressions, with nodes and sources numbered in the order of their first use."""
        numbers: dict[Node, tuple[int]] = {}
        sources: dict[int, int] = {}
        rows: list[Hashable] = []

        def label(x: Value) -> Hashable:
            if not isinstance(x, Node):
                return x
            if x not in numbers:
                if x.args:
                    rows.append((x.shape, *map(label, x.args)))
                else:
                    rows.append((x.shape, sources.setdefault(x.sources, len(sources))))
                numbers[x] = (len(numbers),)
            return numbers[x]

        labels = tuple(map(label, values))
        self._graph.budget.spend(len(rows) // 2, self._graph.place)
        return labels, tuple(rows)

    def _derived(self, values: tuple[Value, ...]) -> int:
        step = self._next_step(values)
        if not isinstance(step, Split):
            return self._entered(step)
        self._graph.budget.foresee(4 * step.size, step.place)
        return self.mixture(
            (probability, self.law(tuple(map(substitution, values))))
            for probability, substitution in step.cases()
        )

    def _next_step(self, values: tuple[Value, ...]) -> Split | Entry:
        def shared_by(sources: int) -> int:
            return sum(isinstance(x, Node) and bool(x.sources & sources) for x in values)

        if turned := turning(self._graph, values):
            return turned
        # Settling the draw that most values share is the likeliest to part them.
        # Of two such, the one beneath more draws picks among them, and so comes first.
        ordered = sorted(values, key=lambda x: -sources_of([x]).bit_count())
        if splits := [split for x in ordered if (split := towards_affine(self._graph, x))]:
            return max(splits, key=lambda split: shared_by(split.sources))
        slopes = _slopes(values)
        if joined := self._joined_digits(slopes):
            return joined
        discrete = [draw for draw in slopes if draw.kind is not Kind.UNIFORM]
        few = [draw for draw in discrete if draw.kind is Kind.ENTRY or draw.data <= FEW_VALUES]
        if not few and (line := self._line(values, slopes)):
            return line
        if not discrete:
            place = next(x.place for x in values if isinstance(x, Node))
            raise Untraceable("it adds two continuous draws", place)
        draw = max(few or discrete, key=lambda draw: shared_by(draw.sources))
        return by_value(self._graph, draw, draw.place)

    def _joined_digits(self, slopes: Slopes) -> Split | None:
        """Two draws that act as the leading and the trailing digits of one are that one."""
        graph = self._graph
        integers = {column: draw for draw, column in slopes.items() if draw.kind is Kind.INTEGER}
        for trailing, column in slopes.items():
            if not integers or trailing.kind is Kind.ENTRY:
                continue
            span = 1 if trailing.kind is Kind.UNIFORM else count_of(trailing)
            for way in (1, -1):
                if leading := integers.get(tuple(way * span * slope for slope in column)):
                    count = count_of(leading)
                    if trailing.kind is Kind.UNIFORM:
                        whole = graph.multiply(trailing, count)
                    else:
                        whole = graph.integer(trailing.name, count * span)
                    start = 0 if way > 0 else count - 1
                    return rewriting(graph, {leading: start, trailing: whole}, leading.place)
        return None

    def _line(self, values: Sequence[Value], slopes: Slopes) -> Entry | None:
        """The law of affine values, if it has one of the forms that an entry can hold."""
        starts = [linear(x).constant for x in values]
        grids = [draw for draw in slopes if draw.kind is Kind.INTEGER]
        if not slopes:
            return _line(starts, [0])
        if len(slopes) == 1 and not grids:
            return _line(starts, *slopes.values())
        if len(grids) != 1:
            return None
        count = count_of(grids[0])
        steps = list(map(Fraction, slopes[grids[0]]))
        lengths = [step * count for step in steps]
        if len(slopes) == 1:
            rounded = [Fraction(start).limit_denominator(1 << 24) for start in starts]
            if all(abs(a - b) <= abs(h) <= _FINEST_STEP for a, b, h in zip(rounded, starts, steps)):
                self.took_grid_as_continuous = True
                return _line(rounded, lengths)
            return _line(starts, [step * (count - 1) for step in steps], points=count)
        jitters = [column for draw, column in slopes.items() if draw.kind is Kind.UNIFORM]
        if len(steps) == len(jitters) == 2 and set(jitters) == {(steps[0], 0), (0, steps[1])}:
            return _line(starts, lengths, cells=count)
        return None


def _line(
    starts: Sequence[Number], lengths: Sequence[Number], *, points: int = 0, cells: int = 0
) -> Entry:
    ends = [(start, start + length) for start, length in zip(starts, lengths)]
    if not all(0 <= end <= 1 for pair in ends for end in pair):
        raise Untraceable("it can give a point outside the unit cube")
    if lengths[0] < 0:  # the draw may as well run backwards
        ends = [(last, first) for first, last in ends]
    return "line", tuple(ends), points, cells


def _slopes(values: Sequence[Value]) -> Slopes:
    columns: dict[Node, list[Number]] = defaultdict(lambda: [0] * len(values))
    for k, x in enumerate(values):
        for draw, slope in linear(x).terms:
            columns[draw][k] = slope
    return {draw: tuple(column) for draw, column in columns.items()}


def _independent_groups(values: Sequence[Value]) -> list[tuple[int, ...]]:
    groups: list[tuple[int, list[int]]] = []
    for k, x in enumerate(values):
        sources = x.sources if isinstance(x, Node) else 0
        positions = [k]
        apart = []
        for own, members in groups:
            if own & sources:
                sources |= own
                positions += members
            else:
                apart.append((own, members))
        groups = [*apart, (sources, positions)]
    return sorted(tuple(sorted(positions)) for _, positions in groups)
