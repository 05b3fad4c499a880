"""The result of ``check``."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from proofs.symmetry.equal_weights import Decision
from verify.designs.description import Design
from verify.results.document import Result
from verify.results.number import Number
from verify.runs.variance_run import Run

Verdict = Literal["optimal", "not_optimal", "undecided"]


@dataclass(frozen=True)
class Group:
    """The points are ``offset`` plus the group, each ``multiplicity`` times."""

    rank: int
    invariants: tuple[int, ...]
    generators: tuple[tuple[str, ...], ...]
    operation: str
    offset: tuple[str, ...] | None
    """None if the points are the group itself, and not another coset."""
    multiplicity: int


@dataclass(frozen=True)
class Witness:
    """An integrand on which these weights (and per-point coefficients) beat equal ones."""

    f: str
    control: str | None
    weights: tuple[Number, ...]
    coefficients: tuple[Number, ...]
    saved: Number
    equal_weights_variance: Number | None
    variance: Number | None
    optimal: bool
    """False for a large design, where weight is only moved between two points."""


@dataclass(frozen=True)
class Certificate:
    kind: str
    covers: str
    """``with_controls``, which includes the other, or ``weights``."""
    statement: str
    permutations: tuple[tuple[int, ...], ...] | None


@dataclass(frozen=True)
class EqualWeights:
    weights: Verdict
    with_controls: Verdict
    certificate: Certificate | None
    witness: Witness | None
    """Against ``weights`` if that is not optimal, else against ``with_controls``."""
    control_witness: Witness | None
    reason: str | None
    """Why a verdict is undecided."""
    rechecked: bool
    """Whether ``recheck`` has already confirmed the evidence; it is left out where it is slow."""


@dataclass(frozen=True)
class IntegrandReport:
    f: str
    integral: Number | None = None
    bias: Number | None = None
    variance: Number | None = None
    monte_carlo_variance: Number | None = None
    gain: Number | None = None
    """The Monte Carlo variance over this design's."""
    run: Run | None = None
    optimal_weights_variance: Number | None = None
    equal_weights_loss: Number | None = None
    coverage: Mapping[str, Any] | None = None
    controls: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class Skipped:
    item: str
    reason: str
    remedy: str


@dataclass(frozen=True, kw_only=True)
class Check(Result):
    """What holds for a design. ``findings`` lists what is adverse, in plain words."""

    _command: ClassVar[str] = "check"
    design: str
    n: int
    s: int
    unbiased: bool
    group: Group | None
    """Under the addition that the randomization respects."""
    other_group: Group | None
    """Under the other addition, if the first gives none."""
    conditions: Mapping[str, bool | None]
    equal_weights: EqualWeights
    t_value: int | None
    quality: Mapping[str, Any]
    integrands: tuple[IntegrandReport, ...]
    findings: tuple[str, ...]
    skipped: tuple[Skipped, ...]
    _design: Design = field(repr=False)
    _decisions: tuple[Decision, Decision] = field(repr=False)

    @property
    def agrees(self) -> bool | None:
        """True if a run confirms each derived variance; False if one is contradicted; else None."""
        verdicts = {each.run.agrees if each.run else None for each in self.integrands}
        return False if False in verdicts else None if None in verdicts else True

    def to_json(self) -> dict[str, Any]:
        return {**super().to_json(), "agrees": self.agrees}
