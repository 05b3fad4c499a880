"""From a function of (n, s, seed) to the law of each pair of its points, held to real runs."""

import gc
import pickle
import random
import traceback
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from numerics.errors import RunError
from numerics.samplers.function import Draw, points_from
from numerics.tracing.arrays import Traced
from numerics.tracing.cases import Split
from numerics.tracing.expressions import Number, Value
from numerics.tracing.extremes import extreme_generator
from numerics.tracing.generator import TracedGenerator
from numerics.tracing.joint_laws import Entry, JointLaws
from numerics.tracing.library import numpy_call
from numerics.tracing.obstacles import Budget, Place, Untraceable
from numerics.tracing.surroundings import GENERATORS, Surroundings
from numerics.tracing.tracer import TRACED_CODE, Run, Tracer

Points: TypeAlias = tuple[tuple[Value, ...], ...]

STEPS = 12_000_000
"""The usual budget, which is about half a minute."""
_STEPS_FOR_REAL_RUNS = 150_000
_FEWEST_REAL_RUNS = 8
_MOST_REAL_RUNS = 200
_UNUSED = np.random.PCG64(0).state
_ROUNDING = 1e-9
"""Doubles stray this far from exact arithmetic where numbers of a million are taken modulo 1."""


@dataclass(frozen=True)
class Trace:
    table: tuple[Entry, ...]
    """The laws, as ``joint_laws`` describes them."""
    pairs: Mapping[tuple[int, int], int]
    """For i <= j, the law of the coordinates of point i followed by those of point j."""
    rounded: Mapping[float, Number]
    unrounded: frozenset[float]
    took_grid_as_continuous: bool
    real_runs: int


def trace(function: Draw, n: int, s: int, steps: int = STEPS) -> Trace:
    """Raises ``Untraceable``; or ``RunError`` if the function fails on a real seed."""
    points_from(function, n, s, 0)
    budget = Budget(steps)
    budget.foresee(10 * n * n * s)
    tracer = Tracer(budget, numpy_call)
    try:
        with _other_generators_untouched(), warnings.catch_warnings(action="ignore"):
            runs = _Runs(tracer, function, n, s)
            outcomes = runs.outcomes()
        real_runs = runs.hold_to_real_ones(steps)
        laws = JointLaws(tracer.graph)
        pairs = _pair_laws(laws, budget, outcomes, n)
    except RecursionError:
        raise Untraceable("its expressions are nested too deeply", tracer.graph.place) from None
    return Trace(
        laws.table,
        pairs,
        tracer.rounded,
        frozenset(tracer.unrounded),
        laws.took_grid_as_continuous,
        real_runs,
    )


@contextmanager
def _other_generators_untouched() -> Iterator[None]:
    """Code that is not copied, such as a library's, may hold a generator of its own."""

    def state(generator: Any) -> object:
        if isinstance(generator, random.Random):
            return generator.getstate()
        if isinstance(generator, np.random.RandomState):
            return pickle.dumps(generator.get_state(legacy=False))
        return pickle.dumps(generator.bit_generator.state)

    others = [
        each
        for each in gc.get_objects()
        if issubclass(type(each), GENERATORS)
        and not isinstance(each, TracedGenerator | random.SystemRandom)
    ]
    before = list(map(state, others))
    yield
    if list(map(state, others)) != before:
        raise Untraceable("it draws from a generator that the seed does not set")


class _Runs:
    def __init__(self, tracer: Tracer, function: Draw, n: int, s: int) -> None:
        self._tracer = tracer
        self._function = function
        self._copy = Surroundings(tracer).inside(function)
        self._n = n
        self._s = s
        self._by_decisions: dict[tuple[Number, ...], Points] = {}

    def _points(self, run: Run, real: np.random.Generator | None = None) -> Points:
        tracer = self._tracer
        tracer.run = run
        tracer.step(100)
        generator = TracedGenerator(tracer, real, is_seed=True)
        try:
            array = Traced.of(tracer, self._copy(self._n, self._s, generator))
            points = tuple(map(tuple, array.entries.reshape(self._n, self._s).tolist()))
        except (Untraceable, RecursionError) as obstacle:
            raise run.obstacle or obstacle from None
        except (Exception, SystemExit) as error:
            reason = f"on symbolic draws it raises {type(error).__name__}: {error}"
            raise run.obstacle or Untraceable(reason, _place_of(error)) from None
        if run.obstacle:
            raise run.obstacle
        if tracer.unused_stream.state != _UNUSED:
            raise Untraceable("it hands the generator to compiled code", tracer.graph.place)
        tracer.check_orders([x for point in points for x in point])
        return points

    def outcomes(self) -> dict[Points, Fraction]:
        """The points at the end of each way through the code, with their probability."""
        budget = self._tracer.graph.budget
        outcomes: dict[Points, Fraction] = defaultdict(Fraction)
        scripts: list[list[int]] = [[]]
        while scripts:
            script = scripts.pop()
            before = budget.left
            run = Run(script)
            points = self._points(run)
            if self._by_decisions.setdefault(tuple(run.decisions), points) != points:
                raise Untraceable("its points depend on something other than the seed")
            outcomes[tuple(tuple(map(run.conditioned, x)) for x in points)] += run.probability

            _foresee_ways(budget, run.splits[len(script) :], before - budget.left)
            for turn in range(len(script), len(run.splits)):
                scripts += [[*run.script[:turn], k] for k in range(1, run.splits[turn].size)]
        if sum(outcomes.values()) != 1:
            raise Untraceable("its way through the code depends on something other than the seed")
        return outcomes

    def hold_to_real_ones(self, steps: int) -> int:
        """Put the draws of real seeds into the trace, which must then give those seeds' points."""
        budget = self._tracer.graph.budget
        left, budget.left = budget.left, steps
        takes_generators = self._takes_generators()
        seed = 0
        while seed < _FEWEST_REAL_RUNS or (
            seed < _MOST_REAL_RUNS and steps - budget.left < _STEPS_FOR_REAL_RUNS
        ):
            self._hold_to(seed if seed % 2 == 0 else seed * 2654435761 % 2**31)
            if takes_generators and seed % 2:
                self._hold_to(seed, extreme=True)
            seed += 1
        budget.left = left
        return seed

    def _takes_generators(self) -> bool:
        try:
            points_from(self._function, self._n, self._s, np.random.default_rng(0))
        except RunError:
            return False
        return True

    def _hold_to(self, seed: int, *, extreme: bool = False) -> None:
        run = Run(drawn=True)
        points = self._points(run, (extreme_generator if extreme else np.random.default_rng)(seed))
        if self._by_decisions.get(tuple(run.decisions)) != points:
            raise Untraceable("its points depend on something other than the seed")
        value = self._tracer.at_the_drawn_values()
        traced = np.array([[value(x) for x in point] for point in points], dtype=float)
        where = "at draws near 0 or 1" if extreme else f"at seed {seed}"
        try:
            given = extreme_generator(seed) if extreme else seed
            real = points_from(self._function, self._n, self._s, given)
        except RunError:
            if not extreme:
                raise
            raise Untraceable(f"it gives no proper points {where}") from None
        i, j = np.unravel_index(np.abs(traced - real).argmax(), real.shape)
        if abs(traced[i, j] - real[i, j]) > _ROUNDING:
            raise Untraceable(
                f"{where} it gives {real[i, j]:.12g} for x{j + 1} of point {i + 1}, where "
                f"one stream of draws and exact arithmetic give {traced[i, j]:.12g}",
                getattr(points[i][j], "place", None),
            )


def _foresee_ways(budget: Budget, splits: Sequence[Split], steps: int) -> None:
    """End a hopeless search at once, by taking all ways to branch and to cost as one run did."""
    ways = 1
    seen = 0
    for split in splits:
        # Further cuts of one draw add cases, and do not multiply them.
        if split.size > 2 or split.sources & ~seen:
            ways *= split.size
        seen |= split.sources
        budget.foresee(ways * steps // 2, split.place)


def _place_of(error: BaseException) -> Place | None:
    frames = traceback.walk_tb(error.__traceback__)
    places = [Place(f.f_code.co_filename, line) for f, line in frames if TRACED_CODE in f.f_globals]
    return places[-1] if places else None


def _pair_laws(
    laws: JointLaws, budget: Budget, outcomes: Mapping[Points, Fraction], n: int
) -> dict[tuple[int, int], int]:
    budget.foresee(len(outcomes) * n * n)
    pairs = {}
    for i in range(n):
        before = budget.left
        for j in range(i, n):
            budget.spend(2 * len(outcomes))
            shares: dict[tuple[Value, ...], Fraction] = defaultdict(Fraction)
            for points, probability in outcomes.items():
                shares[points[i] + points[j]] += probability
            pairs[i, j] = laws.mixture((p, laws.law(values)) for values, p in shares.items())
        if i >= 2:  # the first rows pay for the laws that later ones find again
            budget.foresee((before - budget.left) * (n - i) // 4)
    return pairs
