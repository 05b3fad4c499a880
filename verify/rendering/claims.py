"""The catalogue's results as blocks."""

from collections.abc import Iterator, Sequence

from verify.catalogue.claim import PAPERS, Claim
from verify.catalogue.evidence import COUNTER_CASE, INSTANCE, Step
from verify.catalogue.runner import ClaimResult, Verification
from verify.rendering.blocks import (
    Block,
    Cell,
    Equation,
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

_OPENINGS = {"hypothesis": "Suppose: ", "induction hypothesis": "Suppose, "}


def _marked(claim: Claim | ClaimResult) -> str:
    return "Ours: " * (claim.origin == "ours") + claim.statement


def listing(claims: Sequence[Claim]) -> Iterator[Block]:
    width = max(len(claim.id) for claim in claims)
    return (Line(f"{claim.id:{width}}  {_marked(claim)}") for claim in claims)


def _status(claim: ClaimResult) -> Status:
    is_plainly_proved = claim.proved and claim.status == "holds"
    return Status("proved" if is_plainly_proved else claim.status.replace("_", " "))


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
        f"{counts['claims']} claim{'s' * (counts['claims'] != 1)}: "
        f"{counts['proved'] - counts['proved_corrections']} proved for all parameters, "
        f"{counts['checked_on_instances']} checked on instances, {counts['corrected']} corrected, "
        f"{counts['failed']} failed, {counts['undecided']} undecided."
    )
    if counts["proved"]:
        corrections = counts["proved_corrections"]
        among = f", with {corrections} of the corrections" if corrections else ""
        yield Line(
            f"Proved in all{among}: {counts['proved']}. General theorems: {counts['theorems']}. "
            f"Worked examples: {counts['worked_examples']}."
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
    # The sentence of a user's claim may leave out what its proof supposes.
    supposed: list[list[Cell]] = [
        [claim.id, step.formula or step.label]
        for claim in result.claims
        for step in _hypotheses(claim)
        if claim.origin == "user"
    ]
    if supposed:
        yield Heading("Hypotheses of the proofs")
        yield Table(supposed)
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


def _hypotheses(claim: ClaimResult) -> list[Step]:
    return [step for step in claim.symbolic if step.kind == "hypothesis"] if claim.proved else []


def _scope(claim: ClaimResult) -> str:
    return claim.scope + " that meet the hypotheses below" * bool(_hypotheses(claim))


def derivation(claim: ClaimResult) -> Iterator[Block]:
    facts = {
        "source": claim.source,
        "statement": claim.statement,
        "as printed": claim.printed,
        "severity": claim.severity,
        "our copy": claim.caveat,
        "scope": _scope(claim),
        "reason": claim.reason,
    }
    yield Table([[name, text] for name, text in facts.items() if text])
    lines = [step for step in claim.symbolic if step.kind not in (INSTANCE, COUNTER_CASE)]
    if lines:
        yield from _proof(claim, lines)
    instances = claim.symbolic[len(lines) :]
    for title, steps in (
        ("instances" if lines else "derivation", instances),
        ("run", claim.numeric),
    ):
        if steps:
            rows = [[f"{k}.", *_step(step)] for k, step in enumerate(steps, 1)]
            yield Table(rows, ("", title, "result", ""))


def _proof_line(step: Step) -> list[Part]:
    text: list[Part] = [f"{_OPENINGS.get(step.kind, '')}{step.label}"]
    if step.formula:
        text += [":\n", Equation(step.formula, step.sides)]
    return [*text, f"\n({step.remark})"] if step.remark else text


def _proof(claim: ClaimResult, lines: Sequence[Step]) -> Iterator[Block]:
    rows: list[list[Cell]] = [
        [f"{k}.", _proof_line(step), "conclusion" if step.concludes else step.kind]
        for k, step in enumerate(lines, 1)
    ]
    yield Table(rows, ("", "proof" if claim.proved else "proof of a part", ""))
    ends = ", ".join(str(k) for k, step in enumerate(lines, 1) if step.concludes)
    places = f"lines {ends}" if "," in ends else f"line {ends}"
    yield Line(f"Each identity, inequality and induction was checked. The theorem is in {places}.")
    if not claim.proved and claim.origin == "user" and claim.status == "holds":
        yield Line("A conclusion has no symbol in it, so the claim counts as checked, not proved.")
    if claim.assumes:
        yield Table([[fact] for fact in claim.assumes], ("taken from textbooks",))


def single(result: Verification) -> Iterator[Block]:
    (claim,) = result.claims
    yield Line([claim.id, "  ", _status(claim)])
    yield from derivation(claim)


def paper_of(claim: ClaimResult) -> str:
    return "" if claim.origin == "user" else claim.id.partition(".")[0]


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
    for paper, title in {**PAPERS, "": "Your claims"}.items():
        if own := [claim for claim in result.claims if paper_of(claim) == paper]:
            yield Heading(title)
            for claim in own:
                yield Fold(
                    [_status(claim), f" {claim.id}: {_marked(claim)}"],
                    list(derivation(claim)),
                    len(result.claims) <= 3,
                )
            yield from figures.get(paper, ())
