"""Whether replicates fit a design, and which of the usual designs they fit."""

from collections.abc import Iterable

from verify.auditing import laws
from verify.auditing.candidates import candidates, kronecker_behind, own_candidates
from verify.auditing.evidence import FEWEST_REPLICATES, Finding, Sample, has_failed
from verify.auditing.structure import structure_findings
from verify.designs.design import Design

_FIRST_LOOK = 100


def held_structure(sample: Sample, design: Design) -> list[Finding] | None:
    """The structural checks that were made, if none of them fails."""
    # A few replicates rule out most designs, and cheaply.
    for own in (sample.part(range(min(FEWEST_REPLICATES, len(sample.points)))), sample):
        findings = structure_findings(own, design)
        if has_failed(findings):
            return None
    return [finding for finding in findings if finding.status == "pass"]


def fits(sample: Sample, design: Design, seed: int) -> bool:
    """A check that could not be made is no sign of a fit."""
    held = held_structure(sample, design)
    if held is None or (not held and any(design.invariants())):
        return False
    few = sample.part(range(min(_FIRST_LOOK, len(sample.points))))
    if any(laws.pair_laws(own, design, seed).status != "pass" for own in (few, sample)):
        return False
    return laws.variances(sample, design).status != "fail"


def fitting_designs(sample: Sample, seed: int) -> dict[str, Design | None]:
    return usual_fits(sample, seed) or own_fits(sample, seed)


def usual_fits(sample: Sample, seed: int) -> dict[str, Design | None]:
    """By their notation. Kronecker points are known only to rounding, and so have no design."""
    found = _fitting(sample, candidates(sample), seed)
    if not found and (points := kronecker_behind(sample)):
        return {f"shift({points})": None}
    return found


def own_fits(sample: Sample, seed: int) -> dict[str, Design | None]:
    """Among the randomizations of the sampler's own first replicate."""
    return _fitting(sample, own_candidates(sample), seed)


def _fitting(sample: Sample, designs: Iterable[Design], seed: int) -> dict[str, Design | None]:
    return {str(design): design for design in designs if fits(sample, design, seed)}
