"""Deterministic estimates: a derivation is repeated in floats at ever finer levels.

Nothing here is an enclosure. The error is guessed from how the result moves from level to level.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import cycle, repeat

import sympy as sp

from proofs.arithmetic.fields import Field, Rationals, Scalar, as_fmpq, exact
from proofs.arithmetic.values import Value
from proofs.designs.design import Design
from proofs.errors import NotSeparable, OutOfField, TooLarge


class Refined(Rationals):
    """Rationals that stand for floats, so that linear algebra on the results adds no error."""

    name: str
    """Of the method, in a sentence about the integrand."""
    levels: int
    moves_in_jumps = False
    """Its values may wander before they settle, and it has its own guard against divergence."""

    def __init__(self) -> None:
        super().__init__()
        self.nudges: Iterator[int] = repeat(0)
        """A repeat run moves each result by these multiples of its likely rounding error."""

    @abstractmethod
    def refine(self, level: int) -> None: ...

    @abstractmethod
    def mean(self, design: Design, f: sp.Expr) -> Scalar: ...

    @abstractmethod
    def covariance(self, design: Design, f: sp.Expr, g: sp.Expr) -> Scalar: ...

    def blurred(self, value: float, rounding: float) -> Scalar:
        return self.scalar(Fraction(value) + Fraction(rounding) * next(self.nudges))

    def blind_spot(self) -> str | None:
        """Why this level may have missed the integrand altogether."""
        return None

    def is_content(self, relative_error: float) -> bool:
        """Whether a finer level is not worth its cost."""
        return False


def estimate(derivation: Callable[[Field], Sequence[Scalar]], field: Refined) -> list[Value]:
    """The results at the finest level that the budget allows.

    Raises ``NotSeparable`` with a clause that says why there are none.
    """
    history: list[list[Fraction]] = []
    errors: list[Fraction] | None = None
    obstacle = f"{field.name} does not settle on it"

    def run(*nudges: int) -> list[Fraction]:
        field.nudges = cycle(nudges)
        return [exact(as_fmpq(value)) for value in derivation(field)]

    for level in range(field.levels):
        try:
            field.refine(level)
            history.append(run(0))
            nudged = run(1, -2, 3)
        except (TooLarge, OutOfField) as limit:
            if len(history) < 3:
                obstacle = str(limit) or f"{field.name} over this design would take too long"
            break
        roundings = [abs(a - b) for a, b in zip(nudged, history[-1])]
        if blind_spot := field.blind_spot():
            obstacle = blind_spot
        elif len(history) >= 3 and (errors := _errors(history, roundings, field.moves_in_jumps)):
            # Finer levels cannot help once rounding is all that is left.
            open_errors = [
                error / abs(value) if value else 1
                for error, value, rounding in zip(errors, history[-1], roundings)
                if error > 3 * rounding
            ]
            if not open_errors or field.is_content(float(max(open_errors))):
                break
    if errors is None:
        raise NotSeparable(obstacle)
    return [Value("estimated", None, value, error) for value, error in zip(history[-1], errors)]


def _errors(
    history: list[list[Fraction]], roundings: list[Fraction], in_jumps: bool
) -> list[Fraction] | None:
    """An error estimate for each result; None unless they all settle."""
    errors = []
    for values, rounding in zip(zip(*history), roundings):
        error = _error(values, rounding, in_jumps)
        if error is None:
            return None
        errors.append(error)
    return errors


def _error(values: Sequence[Fraction], rounding: Fraction, in_jumps: bool) -> Fraction | None:
    """An error estimate for the last value; None if the values do not settle."""
    steps = [abs(a - b) for a, b in zip(values[1:], values)]
    if steps[-1] <= 2 * rounding and steps[-2] <= 10**6 * rounding:
        return steps[-1] + rounding
    # Across a kink one step can be small by luck, so the one before counts too.
    error = 2 * max(steps[-1], steps[-2] / 2) + rounding
    shrinking = steps[-1] <= max(steps[-3:-1]) * Fraction(2, 3)
    if in_jumps and len(steps) >= 3 and not (shrinking and error <= abs(values[-1]) / 10):
        error = 2 * max(steps[-2:]) + rounding
        return error if error <= abs(values[-1]) / 3 else None
    return error if shrinking and error <= abs(values[-1]) / 10 else None
