"""A checked proof as the steps of a claim."""

from collections.abc import Sequence

from proofs.logic.notation import text_of
from proofs.logic.proof import CHECKED
from proofs.logic.theorem import ProofLine, Theorem
from verify.catalogue.evidence import Step


def _reason(line: ProofLine, offset: int) -> str | None:
    numbers = ", ".join(str(offset + place) for place in line.uses)
    reasons = [numbers, *line.rules] if numbers else list(line.rules)
    if reasons:
        return "by " + "; ".join(reasons)
    return "by algebra" if line.role in CHECKED else None


def _step(line: ProofLine, offset: int) -> Step:
    formula = None
    if line.sides:
        left, relation, right = line.sides
        formula = f"{text_of(left)} {relation} {text_of(right)}"
    scope = f" (for all {', '.join(line.variables)})" if line.variables else ""
    return Step(
        "symbolic",
        line.label + scope,
        True if line.role in CHECKED else None,
        remark=_reason(line, offset),
        kind=line.role.value,
        formula=formula,
        concludes=line.concludes,
        sides=line.sides,
    )


def steps_of(theorems: Sequence[Theorem]) -> list[Step]:
    """Numbered straight through."""
    steps: list[Step] = []
    for theorem in theorems:
        offset = len(steps)
        steps += [_step(line, offset) for line in theorem.lines]
    return steps
