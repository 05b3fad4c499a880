"""The checks that some replicates are put to."""

from dataclasses import replace

from verify.auditing import general, laws
from verify.auditing.candidates import candidates, own_net_candidates
from verify.auditing.evidence import Finding, Sample
from verify.auditing.structure import structure_findings
from verify.comparing.bias import judge_bias
from verify.designs.design import Design
from verify.wording import phrase


def examine(
    sample: Sample, claimed: Design | None, seed: int
) -> tuple[list[Finding], tuple[str, ...] | None]:
    """The findings on some replicates; and with no design claimed, the designs that fit."""
    findings = [general.in_range(sample)]
    if not ((sample.points >= 0) & (sample.points <= 1)).all():
        return [
            *findings,
            Finding("laws", "skipped", "The other checks need points in the unit cube."),
        ], None
    if claimed and judge_bias(claimed)[0] is False:
        reason = "The stated design is biased by definition: its points are not uniform."
        findings += [
            Finding("depth", "skipped", reason),
            Finding("uniformity", "warn", reason),
            Finding("independence", "skipped", reason),
        ]
    else:
        findings += [
            general.depth(sample),
            general.uniformity(sample),
            general.independence(sample),
        ]
    if claimed:
        return [
            *findings,
            *structure_findings(sample, claimed),
            laws.means(sample, claimed),
            laws.variances(sample, claimed),
            laws.pair_laws(sample, claimed, seed),
        ], None
    fits = tuple(str(design) for design in candidates(sample) if _fits(sample, design, seed))
    fits = fits or tuple(
        str(design) for design in own_net_candidates(sample) if _fits(sample, design, seed)
    )
    tied = general.interactions(sample)
    findings.append(replace(tied, status="warn") if fits and tied.status == "fail" else tied)
    if fits:
        return [*findings, Finding("design", "pass", f"It fits {'; '.join(fits)}.")], fits
    detail = (
        "No design that was tried fits. It may be a combination, other generating matrices, or a "
        f"damaged net; state the design with {phrase(command='--as', python='design=')} to find "
        "out."
    )
    return [*findings, Finding("design", "warn", detail)], fits


def _fits(sample: Sample, design: Design, seed: int) -> bool:
    few = Sample(sample.points[:16], sample.labels)
    return (
        all(
            finding.status != "fail"
            for own in (few, sample)
            for finding in structure_findings(own, design)
        )
        and laws.pair_laws(sample, design, seed).status != "fail"
        and laws.variances(sample, design).status != "fail"
    )
