"""A few points whose coordinates hold symbols."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from numerics.point_sets import point_set as numerics_sets
from proofs.designs.design import Design as Laws
from proofs.designs.shift import ShiftedPointsWithParameters
from proofs.functions.separation import variables
from proofs.point_sets import point_set as proofs_sets
from verify.designs.arguments import call
from verify.designs.design import Design, PointSet, Values
from verify.designs.registry import constructors
from verify.errors import InputError

MOST_POINTS = 64


@dataclass(frozen=True, repr=False)
class PointsWithSymbols(PointSet):
    table: tuple[tuple[sp.Expr, ...], ...]

    @property
    def n(self) -> int:
        return len(self.table)

    @property
    def s(self) -> int:
        return len(self.table[0])

    def notation(self) -> str:
        return call("points", [x for (x,) in self.table] if self.s == 1 else self.table)

    @property
    def symbols(self) -> frozenset[sp.Symbol]:
        return frozenset().union(*(x.atoms(sp.Symbol) for row in self.table for x in row))

    def ranges(self) -> Iterator[sp.Expr]:
        return (side for row in self.table for x in row if not x.is_number for side in (x, 1 - x))

    def at(self, values: Values) -> Design:
        table = tuple(tuple(x.xreplace(values) for x in row) for row in self.table)
        placed = replace(self, table=table, spelling=None)
        design: Design = placed if placed.symbols else constructors()["points"](table)
        return design

    def _refusal(self) -> InputError:
        names = " and ".join(sorted(map(str, self.symbols)))
        return InputError(
            f"points with symbols have formulas under a shift only, from `reference`; give {names} "
            "a value"
        )

    def make_exact_points(self) -> proofs_sets.PointSet:
        raise self._refusal()

    def make_run_points(self) -> numerics_sets.PointSet:
        raise self._refusal()

    def shifted_laws(self) -> Laws:
        # Only `reference` turns the user's symbols into parameters, which have a range.
        if any(variables(x) for row in self.table for x in row):
            raise self._refusal()
        return ShiftedPointsWithParameters(self.table)
