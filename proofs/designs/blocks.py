"""Independent designs side by side: padding, and Latin supercubes (Owen 1998); and some rows."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import prod

from proofs.arithmetic.columns import Array, Column
from proofs.arithmetic.fields import Field, Scalar, exact
from proofs.designs.design import Design, Exchangeable, Size, Symmetry
from proofs.functions.separation import Product
from proofs.pair_laws.cells import without


class _SideBySide(Design):
    def __init__(self, parts: Sequence[Design]) -> None:
        self.parts = tuple(parts)
        self.n = parts[0].n
        self.s = sum(part.s for part in parts)
        self.uniform = all(part.uniform for part in parts)
        self.coordinatewise = all(part.coordinatewise for part in parts)
        self.shift_invariant = all(part.shift_invariant for part in parts)
        self.reflection_transposes = all(part.reflection_transposes for part in parts)

    def effort(self) -> int:
        return max(part.effort() for part in self.parts)

    def diagonal_mean(self, field: Field, f: Product, g: Product) -> Scalar:
        """Right as long as the law of a row depends on its number in one part at most."""
        return prod(
            (p.diagonal_mean(field, a, b) for p, a, b in self._split(f, g)), start=field.scalar(1)
        )

    def _split(self, f: Product, g: Product) -> Iterator[tuple[Design, Product, Product]]:
        """The parts that f or g uses, with their factors renumbered from 0."""
        for part, start in zip(self.parts, accumulate((p.s for p in self.parts), initial=0)):
            a, b = (
                {j - start: x for j, x in h.items() if start <= j < start + part.s} for h in (f, g)
            )
            if a or b:
                yield part, a, b


class Supercube(_SideBySide, Exchangeable):
    """The rows of each part are put in a random order of their own."""

    def __init__(self, parts: Sequence[Design]) -> None:
        super().__init__(parts)
        self.uniform = all(part.uniform_on_average for part in parts)
        # Where the rows of a part have different laws, a random row ties its coordinates together.
        self.coordinatewise &= all(
            part.uniform or part.s == 1 or isinstance(part, Exchangeable) for part in parts
        )

    def apart(self, field: Field, f: Product, g: Product) -> Scalar:
        return prod(
            (
                without(field, part.pair_mean(field, a, b), part.diagonal_mean(field, a, b), self.n)
                for part, a, b in self._split(f, g)
            ),
            start=field.scalar(1),
        )


class Join(_SideBySide):
    """Row i of each part makes point i."""

    @property
    def _ordered(self) -> list[Design]:
        return [part for part in self.parts if not isinstance(part, Exchangeable)]

    @property
    def symmetry(self) -> Symmetry | None:
        first, *others = (part.symmetry for part in self._ordered)
        alike = all(
            first
            and other
            and first.radices == other.radices
            and first.order is other.order is None
            for other in others
        )
        return first if alike else None

    def effort(self) -> int:
        one_row_serves = self.symmetry or len(self._ordered) == 1
        return super().effort() * (1 if one_row_serves else self.point_count)

    @property
    def transitive(self) -> bool:
        return self._ordered[0].transitive if len(self._ordered) == 1 else super().transitive

    def permutations(self) -> list[Array] | None:
        return (
            self._ordered[0].permutations() if len(self._ordered) == 1 else super().permutations()
        )

    def columns(
        self, field: Field, f: Product, g: Product, first: Array, second: Array, work: int
    ) -> list[Column]:
        return [
            c for p, a, b in self._split(f, g) for c in p.columns(field, a, b, first, second, work)
        ]

    def law_keys(self, first: Array, second: Array) -> list[Array]:
        return [key for part in self.parts for key in part.law_keys(first, second)]

    def diagonal_mean(self, field: Field, f: Product, g: Product) -> Scalar:
        if sum(not part.uniform for part in self._ordered) > 1:
            return Design.diagonal_mean(self, field, f, g)
        return super().diagonal_mean(field, f, g)

    def pair_mean(self, field: Field, f: Product, g: Product) -> Scalar:
        used = list(self._split(f, g))
        if sum(not isinstance(part, Exchangeable) for part, _, _ in used) > 1:
            return super().pair_mean(field, f, g)
        # With one ordered part at most, the order of the rows makes no difference.
        same = apart = field.scalar(1)
        for part, a, b in used:
            diagonal = part.diagonal_mean(field, a, b)
            same *= diagonal
            apart *= (
                diagonal
                if self.n == 1
                else without(field, part.pair_mean(field, a, b), diagonal, self.n)
            )
        return apart + (same - apart) * field.scalar(1 / exact(self.n))


def join(parts: Sequence[Design]) -> Design:
    exchangeable = all(isinstance(part, Exchangeable) for part in parts)
    return Supercube(parts) if exchangeable else Join(parts)


class Rows(Design):
    """n rows of a design, from ``start``."""

    def __init__(self, whole: Design, n: Size, start: int) -> None:
        self.start = start
        self.whole = whole
        self.parts = (whole,)
        self.n = n
        self.s = whole.s
        self.uniform = whole.uniform
        self.coordinatewise = whole.coordinatewise
        self.shift_invariant = whole.shift_invariant
        self.reflection_transposes = whole.reflection_transposes

    @property
    def symmetry(self) -> Symmetry | None:
        return Symmetry((self.n,)) if isinstance(self.whole, Exchangeable) else None

    def columns(
        self, field: Field, f: Product, g: Product, first: Array, second: Array, work: int
    ) -> list[Column]:
        return self.whole.columns(field, f, g, first + self.start, second + self.start, work)

    def law_keys(self, first: Array, second: Array) -> list[Array]:
        return self.whole.law_keys(first + self.start, second + self.start)
