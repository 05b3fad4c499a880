"""Structure that a stated design has in every replicate."""

from collections.abc import Callable, Iterator
from math import log

import numpy as np

from numerics.diagnostics import structure
from numerics.randomness.streams import Array
from proofs.errors import TooLarge
from proofs.merit.t_value import BUDGET, t_value
from verify.auditing.evidence import Finding, Sample, fault
from verify.designs.description import Design, arguments, kind_of, parts
from verify.designs.registry import RANDOMIZATIONS, laws_of, sampler_of
from verify.designs.resolution import sole_prime
from verify.references.merit import net_view

_DEPTH = 1 << 26
"""Digits are compared down to cells of this fineness; deeper ones are left to the statistical
checks.
"""
_MOST_ROWS = 4096

_KEPT = {
    "digital_shift": (structure.digit_differences, "digitwise differences"),
    "digit_permutation": (structure.differing_digits, "places where digits differ"),
    "linear_scramble": (structure.first_difference, "numbers of shared leading digits"),
    "owen": (structure.first_difference, "numbers of shared leading digits"),
}


class Invariants:
    """The checks for the coordinates of ``sample`` from ``start`` on that ``design`` makes."""

    def __init__(self, sample: Sample, design: Design, start: int = 0) -> None:
        self.sample, self.design, self.start = sample, design, start
        self.points = sample.points[:, :, start : start + design.s]

    def findings(self) -> Iterator[Finding]:
        design, kind, start = self.design, kind_of(self.design), self.start
        if kind in ("join", "supercube"):
            for part in parts(design):
                yield from Invariants(self.sample, part, start).findings()
                start += part.s
        elif kind in ("lhs", "centered_lhs", "modified_lhs"):
            shapes = [tuple(int(k == j) for k in range(design.s)) for j in range(design.s)]
            yield self._boxes(
                "strata",
                design.n,
                1,
                shapes,
                "strata are drawn with replacement, or a point is lost",
            )
        elif kind == "stratified":
            yield self._boxes(
                "strata",
                arguments(design)[0],
                1,
                [(1,) * design.s],
                "cells are drawn with replacement, or a point is lost",
            )
        elif kind == "antithetic":
            yield self._mirrored()
        elif kind == "shift":
            yield from self._differences()
        elif kind in RANDOMIZATIONS:
            yield from self._net()
            yield from self._digits()
            yield from self._linearity()

    def _every(self, check: str, broken: Array, seen: str, expected: str, cause: str) -> Finding:
        if not broken.any():
            return Finding(check, "pass", f"Every replicate has {expected}.")
        return fault(
            check,
            f"{seen}, in {int(broken.sum())} of {len(broken)} replicates",
            expected,
            self.sample.labels[int(broken.argmax())],
            cause,
        )

    def _cells(self, counts: list[int]) -> tuple[Array, Array]:
        """Each point's cells, and the replicates in which rounding leaves none of them in doubt."""
        bases = [2] * self.start + [sole_prime(c) or 0 for c in counts]
        slack = self.sample.slack(bases)[self.start :]
        return structure.cells_of(self.points, counts), ~structure.near_an_edge(
            self.points, counts, slack
        )

    def _boxes(
        self, check: str, base: int, depth: int, shapes: list[tuple[int, ...]], cause: str
    ) -> Finding:
        cells, sure = self._cells([base**depth] * self.design.s)
        boxes = base ** sum(shapes[0])
        expected = (
            f"{self.design.n // boxes} point{'s' * (self.design.n > boxes)} in each box of volume "
            f"1/{boxes}"
        )
        for shape in shapes:
            broken = (
                structure.is_unbalanced(structure.box_labels(cells, base, depth, shape), boxes)
                & sure
            )
            if broken.any():
                break
        sides = " by ".join(
            f"1/{base**k} in x{self.start + j + 1}" for j, k in enumerate(shape) if k
        )
        return self._every(
            check, broken, f"boxes of {sides} hold unequal numbers of points", expected, cause
        )

    def _net(self) -> Iterator[Finding]:
        view = net_view(parts(self.design)[0])
        if view is None or set(arguments(self.design)[1]) != {view[1]} or self.design.n == 1:
            return
        base, s, m = view[1], self.design.s, round(log(self.design.n, view[1]))
        try:
            t = t_value(*view, range(s), BUDGET // 100)
        except TooLarge:
            return
        if t < m:
            cause = (
                "the first point is dropped, the block starts at a bad offset, the scramble "
                "mishandles digits, or coordinates are copies"
            )
            yield self._boxes(
                f"net (t = {t})", base, m - t, list(structure.box_shapes(s, m - t)), cause
            )

    def _mirrored(self) -> Finding:
        heights = self.points @ np.sqrt(np.arange(2, self.design.s + 2))
        ordered, total = np.sort(heights, axis=1), np.sqrt(np.arange(2, self.design.s + 2)).sum()
        broken = (np.abs(ordered + ordered[:, ::-1] - total) > 4 * total * self.sample.spacing).any(
            axis=1
        )
        return self._every(
            "mirror images",
            broken,
            "a point u has no partner 1 - u",
            "1 - u for each point u",
            "the second half is drawn afresh, or mirrored in some coordinates only",
        )

    def _rows(
        self,
        check: str,
        theirs: Array,
        ours: Array,
        keys: Callable[[Array], list[Array]],
        sure: Array,
        what: str,
        cause: str,
    ) -> Iterator[Finding]:
        """Each point must see the others as some point of the fixed set does."""
        n, rows = self.design.n, 1 if laws_of(self.design).coset else self.design.n
        if rows > _MOST_ROWS:
            return
        known = np.concatenate(
            [structure.row_signatures(keys(np.roll(ours, -i, axis=0)[None])) for i in range(rows)]
        )
        broken = np.zeros(len(theirs), dtype=bool)
        for i in range(0, n, n // min(16, structure.anchors(theirs))):
            broken |= ~np.isin(structure.row_signatures(keys(np.roll(theirs, -i, axis=1))), known)
        yield self._every(
            check,
            broken & sure,
            f"the {what} between points are other ones",
            f"the {what} of the fixed points",
            cause,
        )

    def _differences(self) -> Iterator[Finding]:
        fixed = sampler_of(parts(self.design)[0])
        if max(fixed.denominators) * self.sample.spacing > 1 / 16:
            return
        grid = np.array(fixed.denominators)

        def keys(x: Array) -> list[Array]:
            steps = (x - x[:, :1]) * grid
            nearest = np.rint(steps)
            off = np.abs(steps - nearest) > 4 * self.sample.spacing * grid
            return list(np.moveaxis(np.where(off, grid, nearest % grid).astype(np.int64), 2, 0))

        ours = parts(self.design)[0].sample()[0]
        cause = (
            "another generating vector or size, a dropped point, or a shift that differs from "
            "point to point"
        )
        yield from self._rows(
            "differences",
            self.points,
            ours,
            keys,
            np.ones(len(self.points), dtype=bool),
            "differences modulo 1",
            cause,
        )

    def _digits(self) -> Iterator[Finding]:
        if kind_of(self.design) not in _KEPT:
            return
        (compare, what), sampler = _KEPT[kind_of(self.design)], sampler_of(self.design)
        depths = [min(own, int(log(_DEPTH, b))) for b, own in zip(sampler.bases, sampler.depths)]
        counts = [b**k for b, k in zip(sampler.bases, depths)]
        ours = np.array(
            [sampler.points.cells(j, range(self.design.n), c) for j, c in enumerate(counts)],
            dtype=np.int64,
        ).T
        theirs, sure = self._cells(counts)

        def keys(x: Array) -> list[Array]:
            return [
                compare(x[:, :1, j], x[:, :, j], b, k)
                for j, (b, k) in enumerate(zip(sampler.bases, depths))
            ]

        cause = (
            "other generating matrices, a dropped or skipped point, or another randomization "
            "than the stated one"
        )
        yield from self._rows("digit structure", theirs, ours, keys, sure, what, cause)

    def _linearity(self) -> Iterator[Finding]:
        """A linear scramble keeps each coordinate's digits in a small affine space; a nested one
        does not.
        """
        kind, sampler = kind_of(self.design), sampler_of(self.design)
        if kind not in ("owen", "linear_scramble"):
            return
        depths = [int(log(_DEPTH, b)) for b in sampler.bases]
        theirs, sure = self._cells([b**k for b, k in zip(sampler.bases, depths)])
        for j, (base, depth) in enumerate(list(zip(sampler.bases, depths))[:8]):
            own = sampler.points.cells(j, range(self.design.n), base ** sampler.depths[j]).astype(
                object
            )
            rank = (
                sampler.depths[j]
                if len(own) > 256
                else structure.digit_rank(own, base, sampler.depths[j])
            )
            # Only with digits and points to spare is a nested scramble all but sure to fill more
            # room.
            if (
                base ** (depth - sampler.depths[j]) < 1024
                or len(set(own[:256])) < rank + 2
                or not sure[:8].any()
            ):
                continue
            affine = np.array(
                [structure.digit_rank(row, base, depth) <= rank for row in theirs[:8, :, j]]
            )
            x, kept = f"x{self.start + j + 1}", sure[:8]
            if kind == "owen" and affine[kept].all() and kept.sum() >= 4:
                yield fault(
                    "nesting",
                    f"the digits of {x} stay in an affine space of dimension {rank} in each of "
                    f"the first {int(kept.sum())} replicates",
                    "independent permutations at the nodes of the digit tree",
                    self.sample.labels[0],
                    "a linear scramble or a digital shift sold as a nested one; a linear "
                    "scramble has the same variances, but far heavier tails",
                )
                return
            if kind == "linear_scramble" and not affine[kept].all():
                yield self._every(
                    "linearity",
                    ~affine & kept,
                    f"the digits of {x} span more than {rank} dimensions",
                    "digits that are an affine image of the fixed points'",
                    "a nested scramble, or noise added to the last digits",
                )
                return
            check, article = ("nesting", "no") if kind == "owen" else ("linearity", "an")
            yield Finding(
                check, "pass", f"The digits are {article} affine image of the fixed points'."
            )


def structure_findings(sample: Sample, design: Design) -> list[Finding]:
    """One finding for each check: a failure, if any part of the design has one."""
    found = Invariants(sample, design).findings()
    worst = {
        finding.check: finding
        for finding in sorted(found, key=lambda finding: finding.status == "fail")
    }
    return list(worst.values()) or [
        Finding(
            "structure",
            "skipped",
            "No structure is known that every replicate of this design must show.",
        )
    ]
