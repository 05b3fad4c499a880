"""The catalogue's results as blocks."""

from collections.abc import Iterator, Sequence

from verify.catalogue.claim import PAPERS, Claim
from verify.catalogue.evidence import Step
from verify.catalogue.runner import ClaimResult, Verification
from verify.rendering.blocks import (
    Block,
    Cell,
    Fold,
    Heading,
    Line,
    Part,
    Status,
    Table,
    brief,
    readable,
)
from verify.results.charts import Chart


def _marked(claim: Claim | ClaimResult) -> str:
    return "Ours: " * (claim.origin == "ours") + claim.statement


def listing(claims: Sequence[Claim]) -> Iterator[Block]:
    width = max(len(claim.id) for claim in claims)
    return (Line(f"{claim.id:{width}}  {_marked(claim)}") for claim in claims)


def _status(claim: ClaimResult) -> Status:
    return Status(claim.status.replace("_", " "))


def _correction(claim: ClaimResult) -> str:
    return f"{claim.severity}\nPrinted: {claim.printed}\nCorrect: {claim.statement}"


def _caveats(claims: Sequence[ClaimResult]) -> Iterator[Block]:
    """Each once, and the one for all papers first."""
    caveats = sorted({claim.caveat for claim in claims if claim.caveat}, key=len)
    for k, caveat in enumerate(caveats):
        paper = next(c.id.partition(".")[0] for c in claims if c.caveat == caveat)
        extra = caveat.removeprefix(caveats[0]).strip()
        yield Line(f"{PAPERS[paper]}: {extra}" if k else caveat)


def _headline(claim: ClaimResult) -> list[Cell]:
    """The derived value, the run's, and their shared digits, from the most telling step."""
    compared = [step for step in claim.numeric if step.digits is not None]
    step = next((s for s in compared if s.passed is False), None) or max(
        compared,
        key=lambda s: (s.value is not None and s.value.exact != 0, min(s.digits or 0, 50)),
        default=None,
    )
    if step and step.value:
        exact = step.value.exact is not None and len(str(step.value)) <= 22
        return [
            str(step.value) if exact else brief(step.value, 10),
            brief(step.run, min(10, (step.digits or 0) + 3)),
            str(step.digits),
        ]
    sides = (
        sum(step.passed is not None for step in steps) for steps in (claim.symbolic, claim.numeric)
    )
    return [*(f"{count} check{'s' * (count > 1)}" if count else "-" for count in sides), "-"]


def summary(result: Verification) -> Iterator[Block]:
    counts = result.summary
    yield Line(
        f"{counts['claims']} claim{'s' * (counts['claims'] != 1)}: {counts['proved']} proved for "
        "all parameters, "
        f"{counts['checked_on_instances']} checked on instances, {counts['corrected']} corrected, "
        f"{counts['failed']} failed, {counts['undecided']} undecided."
    )
    if counts["not_contradicted"]:
        yield Line(
            f"Not contradicted, and not confirmed: {counts['not_contradicted']}, whose printed "
            "values depend on data that were not published."
        )
    if counts["ours"]:
        yield Line(f"Our own results, which the papers do not state: {counts['ours']}.")


def overview(result: Verification) -> Iterator[Block]:
    yield Table(
        [
            [claim.id, [_status(claim), " (ours)" * (claim.origin == "ours")], *_headline(claim)]
            for claim in result.claims
        ],
        ("claim", "status", "derived", "run", "digits"),
    )
    if corrected := [claim for claim in result.claims if claim.status == "corrected"]:
        yield Heading("Corrected")
        yield from _caveats(corrected)
        yield Table([[claim.id, _correction(claim)] for claim in corrected])
    if unconfirmed := [claim for claim in result.claims if claim.reason]:
        yield Heading("Not confirmed")
        yield Table([[claim.id, claim.reason or ""] for claim in unconfirmed])
    yield Heading("Summary")
    yield from summary(result)


def _step(step: Step) -> list[Cell]:
    found: list[Part] = []
    if step.value:
        found += [step.value, "\n"]
    if step.run:
        found += [
            f"run: {readable(step.run)}"
            + (f", {step.digits} digits shared" if step.digits is not None else ""),
            "\n",
        ]
    if step.remark:
        found += [step.remark, "\n"]
    return [step.label, found[:-1], _verdict(step)]


def _verdict(step: Step) -> Part:
    if step.passed is None:
        return Status("undecided") if step.undecided else ""
    if not step.passed:
        return Status("fails")
    return Status("refutes" if step.refutes else "ok" if step.confirms else "possible")


def derivation(claim: ClaimResult) -> Iterator[Block]:
    facts = {
        "source": claim.source,
        "statement": claim.statement,
        "as printed": claim.printed,
        "severity": claim.severity,
        "our copy": claim.caveat,
        "scope": claim.scope,
        "reason": claim.reason,
    }
    yield Table([[name, text] for name, text in facts.items() if text])
    for title, steps in (("derivation", claim.symbolic), ("run", claim.numeric)):
        if steps:
            yield Table(
                [[f"{k}.", *_step(step)] for k, step in enumerate(steps, 1)],
                ("", title, "result", ""),
            )


def single(result: Verification) -> Iterator[Block]:
    (claim,) = result.claims
    yield Line([claim.id, "  ", _status(claim)])
    yield from derivation(claim)


def results(result: Verification) -> Iterator[Block]:
    return single(result) if len(result.claims) == 1 else overview(result)


def report(result: Verification, figures: dict[str, list[Chart]]) -> Iterator[Block]:
    yield from summary(result)
    if adverse := [claim for claim in result.claims if claim.status != "holds"]:
        yield Heading("Corrected or not confirmed")
        yield from _caveats(adverse)
        yield Table(
            [
                [c.id, _status(c), c.severity or "", c.printed or "", c.reason or c.statement]
                for c in adverse
            ],
            ("claim", "", "severity", "as printed", "as found"),
        )
    for paper, title in PAPERS.items():
        if own := [claim for claim in result.claims if claim.id.startswith(f"{paper}.")]:
            yield Heading(title)
            for claim in own:
                yield Fold(
                    [_status(claim), f" {claim.id}: {_marked(claim)}"],
                    list(derivation(claim)),
                    len(result.claims) <= 3,
                )
            yield from figures.get(paper, ())
