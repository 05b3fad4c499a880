"""(0, m, s)-nets whose exponent or base is a letter."""

from dataclasses import dataclass, replace

import sympy as sp

from numerics.point_sets import point_set as numerics_sets
from numerics.samplers.sampler import Sampler
from proofs.designs.design import Design as Laws
from proofs.designs.nets_of_any_size import ScrambledNetOfAnySize, stand_in
from proofs.point_sets import point_set as proofs_sets
from verify.designs.arguments import call
from verify.designs.design import Design, PointSet, Values
from verify.designs.registry import constructors
from verify.errors import InputError

SIZE = stand_in("b^m")


@dataclass(frozen=True, repr=False)
class NetOfAnySize(PointSet):
    family: str
    """``sobol`` or ``faure``."""
    base: sp.Expr
    m: sp.Expr
    dimension: int

    @property
    def n(self) -> sp.Expr:
        return self.base**self.m

    @property
    def s(self) -> int:
        return self.dimension

    @property
    def letter(self) -> sp.Symbol:
        return min((self.m.atoms(sp.Symbol) or self.base.atoms(sp.Symbol)), key=str)

    def _arguments(self, base: object, m: object) -> tuple[object, ...]:
        return (m, self.s) if self.family == "sobol" else (base, m, self.s)

    def notation(self) -> str:
        return call(self.family, *self._arguments(self.base, self.m))

    def _refusal(self) -> InputError:
        return InputError(
            f"{self} has formulas under owen and linear_scramble only; give {self.letter} a value"
        )

    def make_exact_points(self) -> proofs_sets.PointSet:
        raise self._refusal()

    def make_run_points(self) -> numerics_sets.PointSet:
        raise self._refusal()

    def shifted_laws(self) -> Laws:
        raise self._refusal()

    @property
    def usual_randomization(self) -> str:
        return "owen"

    def scrambled(self, name: str, base: int | None) -> Design:
        if base not in (None, self.base):
            raise InputError(f"{self} has formulas for a scramble in its own base only")
        return ScrambledNet(name, self)

    @property
    def stand_ins(self) -> dict[sp.Symbol, sp.Expr]:
        letters = [x for x in (self.base, self.m) if x.is_Symbol]
        return dict([(SIZE, self.n), *((stand_in(str(x)), x) for x in letters)])

    def trial_sizes(self) -> list[Values]:
        least = sp.nextprime(self.s - 1)
        bases = [least, sp.nextprime(least)] if self.base.is_Symbol else [self.base] * 2
        pairs = [((self.base, b), (self.m, m)) for b, m in zip(bases, (2, 1))]
        return [{x: sp.Integer(v) for x, v in pair if isinstance(x, sp.Symbol)} for pair in pairs]

    def at(self, values: Values) -> Design:
        base, m = (x.xreplace(values) for x in (self.base, self.m))
        if not (base.is_Integer and m.is_Integer):
            return replace(self, base=base, m=m)
        design: Design = constructors()[self.family](*self._arguments(int(base), int(m)))
        return design


@dataclass(frozen=True, repr=False)
class ScrambledNet(Design):
    scramble: str
    net: NetOfAnySize

    @property
    def n(self) -> sp.Expr:
        return self.net.n

    @property
    def s(self) -> int:
        return self.net.s

    @property
    def letter(self) -> sp.Symbol:
        return self.net.letter

    @property
    def parts(self) -> tuple[Design, ...]:
        return (self.net,)

    def notation(self) -> str:
        return call(self.scramble, self.net)

    def make_laws(self) -> Laws:
        base, m = (stand_in(str(x)) if x.is_Symbol else x for x in (self.net.base, self.net.m))
        return ScrambledNetOfAnySize(base, m, SIZE, self.s)

    def make_sampler(self) -> Sampler:
        raise InputError(f"{self} has no points until {self.letter} has a value")

    def at(self, values: Values) -> Design:
        design: Design = constructors()[self.scramble](self.net.at(values))
        return design
