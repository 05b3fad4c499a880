"""The checks that some replicates are put to, and the one diagnosis that they add up to."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from numerics.diagnostics.structure import repeated_points
from verify.auditing import general, laws, values
from verify.auditing.evidence import FEWEST_REPLICATES, Finding, Sample, has_failed
from verify.auditing.fitting import own_fits, usual_fits
from verify.auditing.nearest import FITS_ANOTHER, Nearest, nearest
from verify.auditing.sequences import recognized
from verify.auditing.structure import structure_findings
from verify.auditing.ties import first_tie
from verify.comparing.bias import judge_bias
from verify.designs.design import Design
from verify.wording import phrase

# A failure accounts for those after it. The structural checks, by any name, stand in the gap.
_FIRST = ("call", "depth", "repeats", "range")
_LAST = (
    "independence",
    "fixed part",
    "uniformity",
    "means",
    "variances",
    "pair laws",
    "exact laws",
)
_ON_ITS_OWN = "far indices"


class Examination(NamedTuple):
    findings: list[Finding]
    fitting: dict[str, Design | None] | None = None
    """With no design claimed, those that fit."""
    nearest: Nearest | None = None


def _is_biased(findings: Sequence[Finding]) -> bool:
    return has_failed([finding for finding in findings if finding.check == "uniformity"])


def examine(sample: Sample, claimed: Design | None, seed: int) -> Examination:
    findings = [values.in_range(sample)]
    if not ((sample.points >= 0) & (sample.points <= 1)).all():
        skipped = Finding("laws", "skipped", "The other checks need points in the unit cube.")
        return Examination([*findings, skipped])
    findings += _for_any_sampler(sample, claimed)
    if claimed is None:
        return _without_a_claim(sample, findings, seed)
    findings += [
        *structure_findings(sample, claimed),
        laws.means(sample, claimed),
        laws.variances(sample, claimed),
        laws.pair_laws(sample, claimed, seed),
    ]
    if has_failed(findings):
        return Examination(findings, None, nearest(sample, claimed, seed, _is_biased(findings)))
    return Examination(findings, None, Nearest(str(claimed), None))


def _for_any_sampler(sample: Sample, claimed: Design | None) -> list[Finding]:
    if claimed and judge_bias(claimed)[0] is False:
        reason = "The stated design is biased by definition: its points are not uniform."
        return [
            Finding("depth", "skipped", reason),
            Finding("uniformity", "warn", reason),
            Finding("independence", "skipped", reason),
        ]
    repeats = bool(repeated_points(claimed.sample(FEWEST_REPLICATES)).any()) if claimed else None
    return [
        values.depth(sample),
        values.repeats(sample, are_expected=repeats),
        general.uniformity(sample),
        general.independence(sample),
        general.fixed_part(sample),
    ]


def _without_a_claim(sample: Sample, findings: list[Finding], seed: int) -> Examination:
    is_uniform = not has_failed(findings)
    tied = general.interactions(sample)
    fitting = usual_fits(sample, seed)
    # Any ruined net is a scramble of its own first replicate.
    if not fitting and not (tied.status == "fail" and first_tie(sample)):
        fitting = own_fits(sample, seed)
    if not is_uniform:
        fitting = {name: fit for name, fit in fitting.items() if fit and not fit.laws.uniform}
    # A known design may have poor pairs of coordinates, and be what it should.
    findings.append(replace(tied, status="warn") if fitting and tied.status == "fail" else tied)
    if fitting:
        found = Finding("design", "pass", f"It fits {'; '.join(fitting)}.")
        return Examination([*findings, found], fitting, Nearest(next(iter(fitting)), None))
    close = None
    if sample.is_unrandomized:
        close = recognized(sample.points[0], sample.stated_bits)
    close = close or nearest(sample, None, seed, _is_biased(findings))
    detail = "No design that was tried fits."
    if close and close.design:
        detail += f" The nearest is {close.design}: {close.difference}."
    else:
        detail += (
            " It may be a combination, other generating matrices, or a damaged net; state the "
            f"design with {phrase(command='--as', python='design=')} to find out."
        )
    return Examination([*findings, Finding("design", "warn", detail)], fitting, close)


def _rank(finding: Finding) -> int:
    if finding.check in _FIRST:
        return _FIRST.index(finding.check) - len(_FIRST)
    return _LAST.index(finding.check) + 1 if finding.check in _LAST else 0


def diagnosed(
    findings: Sequence[Finding], close: Nearest | None
) -> tuple[list[Finding], str | None]:
    """The findings, with the failures that follow from the plainest one; and the diagnosis."""
    failures = [finding for finding in findings if finding.status == "fail"]
    lead = min(failures, key=lambda x: (x.check == _ON_ITS_OWN, _rank(x)), default=None)
    difference = close.difference if close else None
    if lead is None:
        return list(findings), difference and f"{_capitalized(difference)}."
    marked = []
    for finding in findings:
        if finding is lead and difference and _names_a_cause(difference, lead):
            # The evidence now names the cause, in place of the usual ones.
            detail = lead.detail.replace(str(lead.cause), difference)
            marked.append(replace(lead, cause=difference, detail=detail))
        elif finding in failures and finding is not lead and finding.check != _ON_ITS_OWN:
            marked.append(replace(finding, follows_from=lead.check))
        else:
            marked.append(finding)
    sentence = difference or f"{lead.seen}. Likely cause: {lead.cause}"
    return marked, f"{_capitalized(sentence)}."


def _names_a_cause(difference: str, lead: Finding) -> bool:
    return difference != lead.seen and not difference.startswith(FITS_ANOTHER)


def _capitalized(sentence: str) -> str:
    """A coordinate or a formula keeps its small letter."""
    is_a_formula = re.match(r"[a-z]+[\d(]", sentence)
    return sentence if is_a_formula else sentence[:1].upper() + sentence[1:]
