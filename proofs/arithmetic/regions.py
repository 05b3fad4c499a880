"""Open convex regions of named parameters, cut out by linear inequalities.

Every question is answered by Fourier-Motzkin elimination, in exact rationals.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

Form: TypeAlias = tuple[tuple[str, Fraction], ...]
"""A linear function, as its coefficients by name. That of ``CONSTANT`` multiplies 1."""

CONSTANT = ""
_SHARES = tuple(map(Fraction, ("3/7", "8/11", "4/13", "11/17", "7/19", "13/23", "9/29")))
"""Where to stand in an interval: at no simple fraction, where a formula might be special."""


def form(coefficients: Mapping[str, Fraction]) -> Form:
    """Scaled by a positive number, so that equal inequalities look equal."""
    terms = sorted((name, c) for name, c in coefficients.items() if c)
    return tuple((name, c / abs(terms[-1][1])) for name, c in terms)


def _without(name: str, forms: Iterable[Form]) -> set[Form]:
    """The inequalities under which some value of ``name`` makes all ``forms`` positive."""
    rows = [dict(each) for each in forms]
    kept = {form(row) for row in rows if name not in row}
    for lower in (row for row in rows if row.get(name, 0) > 0):
        for upper in (row for row in rows if row.get(name, 0) < 0):
            total = {
                key: lower[name] * upper.get(key, 0) - upper[name] * lower.get(key, 0)
                for key in lower.keys() | upper.keys()
            }
            kept.add(form(total))
    return kept


@dataclass(frozen=True)
class Region:
    """Where all of the forms in ``positive`` are above 0."""

    names: tuple[str, ...]
    positive: tuple[Form, ...] = ()

    def cut(self, *forms: Form) -> "Region":
        return Region(self.names, tuple(dict.fromkeys((*self.positive, *forms))))

    def _projected(self, kept: str | None) -> set[Form]:
        forms = set(self.positive)
        for name in self.names:
            if name != kept:
                forms = _without(name, forms)
        return forms

    @property
    def is_empty(self) -> bool:
        return any(dict(each).get(CONSTANT, 0) <= 0 for each in self._projected(None))

    def implies(self, positive: Form) -> bool:
        """Whether a form that is no constant is above 0 throughout."""
        return self.cut(tuple((name, -c) for name, c in positive)).is_empty

    def interval(self, name: str) -> tuple[Fraction | None, Fraction | None]:
        """The ends between which one parameter ranges; None where there is no end."""
        rows = [row for row in map(dict, self._projected(name)) if name in row]
        lows = [-row.get(CONSTANT, 0) / row[name] for row in rows if row[name] > 0]
        highs = [-row.get(CONSTANT, 0) / row[name] for row in rows if row[name] < 0]
        return max(lows, default=None), min(highs, default=None)

    def _at(self, name: str, value: Fraction) -> "Region":
        rows = [dict(each) for each in self.positive]
        for row in rows:
            row[CONSTANT] = row.get(CONSTANT, 0) + row.pop(name, 0) * value
        return Region(self.names, tuple(map(form, rows)))

    def point(self, k: int) -> dict[str, Fraction]:
        """The k-th of several points inside."""
        values = {}
        rest = self
        for place, name in enumerate(self.names):
            turn, index = divmod(k + 2 * place, len(_SHARES))
            share = _SHARES[index] ** (1 + turn)
            low, high = rest.interval(name)
            if low is not None:
                value = low + share * (3 if high is None else high - low)
            elif high is not None:
                value = high - 3 * share
            else:
                value = 3 * share if k % 2 == 0 else -3 * share
            values[name] = value
            rest = rest._at(name, value)
        return values
