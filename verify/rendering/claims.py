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
    Picture,
    Status,
    Table,
    brief,
    readable,
)


def listing(claims: Sequence[Claim]) -> Iterator[Block]:
    width = max(len(claim.id) for claim in claims)
    return (Line(f"{claim.id:{width}}  {claim.statement}") for claim in claims)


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


def overview(result: Verification) -> Iterator[Block]:
    yield Table(
        [[claim.id, Status(claim.status), *_headline(claim)] for claim in result.claims],
        ("claim", "status", "derived", "run", "digits"),
    )
    for title, statuses in (
        ("Corrected", ("corrected",)),
        ("Not confirmed", ("failed", "undecided")),
    ):
        if chosen := [claim for claim in result.claims if claim.status in statuses]:
            yield Heading(title)
            yield Table(
                [
                    [c.id, c.reason or f"Printed: {c.printed}\nCorrect: {c.statement}"]
                    for c in chosen
                ]
            )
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
    verdict = (
        ""
        if step.passed is None
        else Status("fails" if not step.passed else "refutes" if step.refutes else "ok")
    )
    return [step.label, found[:-1], verdict]


def derivation(claim: ClaimResult) -> Iterator[Block]:
    facts = {
        "source": claim.source,
        "statement": claim.statement,
        "as printed": claim.printed,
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
    yield Line([claim.id, "  ", Status(claim.status)])
    yield from derivation(claim)


def report(result: Verification, figures: dict[str, list[Picture]]) -> Iterator[Block]:
    yield from summary(result)
    if adverse := [claim for claim in result.claims if claim.status != "holds"]:
        yield Heading("Corrected or not confirmed")
        yield Table(
            [[c.id, Status(c.status), c.printed or "", c.reason or c.statement] for c in adverse],
            ("claim", "", "as printed", "as found"),
        )
    for paper, title in PAPERS.items():
        if own := [claim for claim in result.claims if claim.id.startswith(f"{paper}.")]:
            yield Heading(title)
            for claim in own:
                yield Fold(
                    [Status(claim.status), f" {claim.id}: {claim.statement}"],
                    list(derivation(claim)),
                    len(result.claims) <= 3,
                )
            yield from figures.get(paper, ())
