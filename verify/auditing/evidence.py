"""Replicates under audit, and the findings about them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from numerics.diagnostics.resolution import FINEST, Grid, find_grid
from numerics.randomness.constants import Array

Status = Literal["pass", "warn", "fail", "skipped"]

FALSE_ALARM = 1e-4
"""For each of the six statistical checks; with the rarer exact ones, under 1e-3 for an audit."""
FEWEST_REPLICATES = 16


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

    @cached_property
    def grids(self) -> list[Grid | None]:
        return [find_grid(self.points[:, :, j]) for j in range(self.points.shape[2])]

    @cached_property
    def cells(self) -> list[int]:
        """For each coordinate, how many values it can take, as far as we can tell."""
        return [grid.cells if grid else FINEST for grid in self.grids]

    @cached_property
    def bits(self) -> list[int]:
        """Binary digits that must be uniform. The last of a grid in another base are not."""
        return [
            min(48, c.bit_length() - 1) if c & (c - 1) == 0 else max(0, c.bit_length() - 14)
            for c in self.cells
        ]

    @cached_property
    def spacing(self) -> float:
        """How far a fine grid may have moved a value. A coarse one is a fault, not an excuse."""
        return max(1 / c if c >= 1 << 23 else 0.0 for c in [*self.cells, FINEST >> 4])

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
            return Finding(check, "pass", f"{len(listed)} tests of {what} found nothing.")
        seen = f"{failed.seen} (p < {max(failed.p * len(listed), 1e-300):.0e})"
        return fault(
            check,
            seen,
            failed.expected,
            f"all {len(self.points)} replicates together, and most by "
            f"{self.labels[failed.replicate]}",
            cause,
        )
