"""One run of a sampler on symbolic draws: its draws, and the turns that its code takes."""

import sys
from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from types import FrameType
from typing import Any, NoReturn

import numpy as np

from numerics.tracing.cases import Split, towards_a_number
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
from numerics.tracing.floats import fraction_meant
from numerics.tracing.obstacles import Budget, Place, TooManyCases, Untraceable

TRACED_CODE = "__traced__"
"""A name in the globals of the functions that are being traced."""
_MOST_TURNS = 400


class Run:
    """It goes where ``script`` says, and after that takes the first case of each split.

    With ``drawn``, the draws have the values of a real seed, and it goes where those lead.
    """

    def __init__(self, script: Sequence[int] = (), *, drawn: bool = False) -> None:
        self.script = list(script)
        self.splits: list[Split] = []
        self.substitutions: list[Substitution] = []
        self.probability = Fraction(1)
        self.values: dict[Hashable, Number] | None = {} if drawn else None
        self.decisions: list[Number] = []
        self.decided_sources = 0
        self.draws = 0
        self.orders: dict[tuple[Value, ...], list[Value]] = {}
        """For keys that were sorted, the permutation that stands in their place."""
        self.order_places: list[Place | None] = []
        self.obstacle: Untraceable | None = None
        """The first one, since NumPy or the user's code may swallow the exception."""

    def conditioned(self, x: Value) -> Value:
        for substitution in self.substitutions:
            x = substitution(x)
        return x


class Tracer:
    """What all traced arrays of one function share."""

    def __init__(self, budget: Budget, numpy_call: Callable[..., Any]) -> None:
        self.graph = Graph(budget)
        self.numpy_call = partial(numpy_call, self)
        """Answers a NumPy function with its arguments and options."""
        self.unused_stream = np.random.PCG64(0)
        """It lies beneath each traced generator, where only compiled code can draw from it."""
        self.run = Run()
        self.rounded: dict[float, Number] = {}
        """The floats that were taken as nearby fractions."""
        self.unrounded: set[float] = set()
        """Those that are near no small fraction, and were taken as they are."""

    def step(self, steps: int) -> None:
        """Pay for an operation of the user's code, and note its line."""
        self.graph.place = _users_line(sys._getframe(1)) or self.graph.place
        self.graph.budget.spend(steps, self.graph.place)

    def refuse(self, reason: str) -> NoReturn:
        self.step(0)
        obstacle = Untraceable(reason, self.graph.place)
        self.run.obstacle = self.run.obstacle or obstacle
        raise obstacle

    def fraction(self, x: float) -> Number:
        meant = fraction_meant(x)
        if meant is None:
            self.unrounded.add(x)
            return Fraction(x)
        if meant != x:
            self.rounded[x] = meant
        return meant

    def note_fractions(self, values: Iterable[Value]) -> None:
        """Constants that are exact here, where a real run holds them rounded."""
        for x in values:
            if isinstance(x, Fraction) and x.denominator < 1 << 20 and float(x) != x:
                self.rounded[float(x)] = x

    def new_name(self) -> int:
        self.run.draws += 1
        return self.run.draws

    def at_the_drawn_values(self) -> Substitution:
        values = self.run.values or {}
        return Substitution(self.graph, -1, lambda draw: values[draw.name])

    def decide(self, x: Value) -> Number:
        """The value of x, for code that needs a real number. This forks the run."""
        if not isinstance(x, Node):
            return x
        self.step(4)
        run = self.run
        run.decided_sources |= x.sources
        x = run.conditioned(x) if run.values is None else self.at_the_drawn_values()(x)
        try:
            while isinstance(x, Node):
                x = self._turn(x)
        except Untraceable as obstacle:
            run.obstacle = run.obstacle or obstacle
            raise
        run.decisions.append(x)
        return x

    def _turn(self, x: Node) -> Value:
        run = self.run
        place = _users_line(sys._getframe(1)) or x.place
        trouble = "it hands a continuous draw to code that needs a real float"
        split = towards_a_number(self.graph, x, place, trouble)._replace(place=place)
        turn = len(run.splits)
        if turn == _MOST_TURNS:
            raise TooManyCases("it can branch without end, or nearly so", place)
        if turn == len(run.script):
            run.script.append(0)
        probability, substitution = split.case(run.script[turn])
        run.splits.append(split)
        run.substitutions.append(substitution)
        run.probability *= probability
        return substitution(x)

    def permutation(self, n: int, drawn: Sequence[int] | None) -> list[Value]:
        """A uniform permutation; ``drawn`` holds its first entries at a real seed."""
        name = self.new_name()
        self.graph.budget.spend(n * n // 64, self.graph.place)
        if self.run.values is not None and drawn is not None:
            self.run.values.update({(name, k): int(value) for k, value in enumerate(drawn)})
        free = tuple(range(n))
        return [self.graph.entry(name, k, free) for k in range(n)]

    def is_permutation(self, values: Sequence[Value]) -> bool:
        """Whether they are all the entries of one random permutation."""
        entries = all(isinstance(x, Node) and x.kind is Kind.ENTRY for x in values)
        return entries and are_exchangeable(values) and bounds(values[0]) == (0, len(values) - 1)

    def argsort(self, keys: Sequence[Value]) -> list[Value]:
        """The order of keys that are alike in law and never equal is a uniform permutation."""
        run = self.run
        if not are_exchangeable(keys):
            return list(self._sorted_by_deciding(keys))
        if tuple(keys) not in run.orders:
            drawn = None
            if run.values is not None:
                numbers = [linear(x).constant for x in map(self.at_the_drawn_values(), keys)]
                drawn = sorted(range(len(keys)), key=numbers.__getitem__)
            run.orders[tuple(keys)] = self.permutation(len(keys), drawn)
            run.order_places.append(self.graph.place)
        return run.orders[tuple(keys)]

    def _sorted_by_deciding(self, keys: Sequence[Value]) -> list[int]:
        graph = self.graph
        order: list[int] = []
        for k, key in enumerate(keys):
            position = len(order)
            while position:
                gap = graph.subtract(key, keys[order[position - 1]])
                if self.decide(graph.is_zero(gap)):
                    self.refuse("it sorts random keys that can be equal, whose order is left open")
                if not self.decide(graph.is_negative(gap)):
                    break
                position -= 1
            order.insert(position, k)
        return order

    def check_orders(self, points: Sequence[Value]) -> None:
        """A permutation can stand for the order of some keys only if they serve nothing else."""
        run = self.run
        used = sources_of(points) | run.decided_sources
        for keys, place in zip(run.orders, run.order_places):
            if sources_of(keys) & used:
                raise Untraceable("it sorts draws that it also uses in another way", place)
            used |= sources_of(keys)


def are_exchangeable(keys: Sequence[Value]) -> bool:
    """Whether they are one affine map of different uniforms, or of entries of one permutation."""
    forms = [linear(key) for key in keys]
    if len(keys) < 2 or not all(len(form.terms) == 1 and form.is_affine for form in forms):
        return False
    draws = [form.terms[0][0] for form in forms]
    maps = {(form.constant, form.terms[0][1]) for form in forms}
    if len(maps) > 1 or len(set(draws)) < len(draws):
        return False
    if all(draw.kind is Kind.UNIFORM for draw in draws):
        return True
    return draws[0].kind is Kind.ENTRY and len({draw.sources for draw in draws}) == 1


def _users_line(frame: FrameType | None) -> Place | None:
    while frame is not None and TRACED_CODE not in frame.f_globals:
        frame = frame.f_back
    return frame and Place(frame.f_code.co_filename, frame.f_lineno)
