"""Replicates under audit, and the findings about them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from numerics.diagnostics.invariants import Observed
from numerics.diagnostics.resolution import FINEST, Precision, find_precision
from numerics.randomness.constants import Array
from verify.wording import counted_noun

Status = Literal["pass", "warn", "fail", "skipped"]

FALSE_ALARM = 1e-4
"""For each of the seven statistical checks; with the rarer exact ones, under 1e-3 for an audit."""
FEWEST_REPLICATES = 16
_DEEPEST_DIGIT = 40


@dataclass(frozen=True)
class Finding:
    """One check of an audit.

    Attributes
    ----------
    check : str
        Its name.
    status : str
        ``pass``, ``warn``, ``fail`` or ``skipped``.
    detail : str
        What it found; where it warns or fails, the next four in one text.
    seen, expected, where, cause : str or None
        What was seen, what was expected, the seed or replicate that shows it, and a likely cause.
    follows_from : str or None
        For a failure that another one accounts for, the name of that check.

    Examples
    --------
    >>> import verify
    >>> finding = verify.audit("scipy:LatinHypercube", "lhs(8, 2)", replicates=20).findings[0]
    >>> finding.check, finding.status
    ('call', 'pass')
    """

    check: str
    status: Status
    detail: str
    seen: str | None = None
    expected: str | None = None
    where: str | None = None
    cause: str | None = None
    follows_from: str | None = None


def has_failed(findings: Iterable[Finding]) -> bool:
    return any(finding.status == "fail" for finding in findings)


def fault(
    check: str, seen: str, expected: str, where: str, cause: str, status: Status = "fail"
) -> Finding:
    return Finding(
        check,
        status,
        f"Seen: {seen}. Expected: {expected}. Shown by {where}. Likely cause: {cause}.",
        seen,
        expected,
        where,
        cause,
    )


class Trial(NamedTuple):
    """One test within a statistical check."""

    p: float
    seen: str
    expected: str
    replicate: int


@dataclass(frozen=True)
class Sample:
    points: Array
    """Shape (replicates, n, s)."""
    labels: Sequence[str]
    """For each replicate, its seed or its place in the file."""

    stated_bits: int | None = None

    @cached_property
    def precisions(self) -> list[Precision]:
        columns = np.moveaxis(self.points, 2, 0)
        return [find_precision(values, self.stated_bits) for values in columns]

    @property
    def cells(self) -> list[int]:
        return [precision.cells for precision in self.precisions]

    @cached_property
    def is_unrandomized(self) -> bool:
        """Whether all replicates are the same. So they are if there is none."""
        return bool((self.points == self.points[:1]).all())

    @property
    def is_rounded(self) -> bool:
        return any(precision.rounding for precision in self.precisions)

    @cached_property
    def bits(self) -> list[int]:
        """For each coordinate, the binary digits that it resolves."""
        return [min(48, cells.bit_length() - 1) for cells in self.cells]

    @cached_property
    def digits(self) -> list[int]:
        """For each coordinate, the binary digits that must be uniform and are seldom rounded."""
        found = []
        for precision, bits in zip(self.precisions, self.bits):
            lost = 0 if precision.cells.bit_count() == 1 else 13
            if precision.rounding:
                lost = max(lost, self.points.shape[1].bit_length() + 6)
            found.append(max(0, min(_DEEPEST_DIGIT, bits - lost)))
        return found

    @cached_property
    def spacing(self) -> float:
        """How far its format may have moved a value. A coarse grid is a fault, not an excuse."""
        return max([16 / FINEST, *(1 / p.cells for p in self.precisions if p.is_a_format)])

    @property
    def observed(self) -> Observed:
        return Observed(self.points, self.cells, self.spacing, self.is_rounded)

    def part(self, replicates: Sequence[int] | Array, coordinates: int | None = None) -> "Sample":
        """Some replicates, in the first coordinates. It keeps the precision of the whole."""
        points = self.points[np.asarray(replicates)][:, :, :coordinates]
        part = Sample(points, [self.labels[r] for r in replicates], self.stated_bits)
        vars(part)["precisions"] = self.precisions[:coordinates]
        return part

    def verdict(self, check: str, trials: Iterable[Trial], what: str, cause: str) -> Finding:
        """Bonferroni's bound over the trials."""
        if len(self.points) < FEWEST_REPLICATES:
            return Finding(
                check,
                "skipped",
                f"It needs at least {FEWEST_REPLICATES} replicates, and there are "
                f"{len(self.points)}.",
            )
        listed = list(trials)
        if not listed:
            return Finding(check, "skipped", "There is nothing to test at this size.")
        # The first of the failures: trials are listed from the plainest to the most exotic.
        failed = next((trial for trial in listed if trial.p * len(listed) <= FALSE_ALARM), None)
        if failed is None:
            tests = counted_noun(len(listed), "test")
            return Finding(check, "pass", f"{tests} of {what} found nothing.")
        seen = f"{failed.seen} (p < {max(failed.p * len(listed), 1e-300):.0e})"
        return fault(
            check,
            seen,
            failed.expected,
            f"all {len(self.points)} replicates together, and most by "
            f"{self.labels[failed.replicate]}",
            cause,
        )


def are_whole(values: Array | float, tolerance: float) -> bool:
    return bool(np.all(np.abs(values - np.rint(values)) <= tolerance))
