"""Write errata.md from the catalogue's corrected claims."""

import re
from pathlib import Path

import verify
from verify.catalogue.claim import catalogue

PAGE = Path(__file__).with_name("errata.md")
HEAD = """# Errors in the papers

These are the places where we could not confirm a statement as printed, and could confirm a repaired
one. They are few beside the results that hold. We read each paper as scanned text, so a wrong digit
or sign may be our copy's fault, and not the authors'. Each repaired statement is our result, not
theirs. "As printed" is our paraphrase.

`rqmc verify ID` shows every step of an entry, and `python docs/make_errata.py` writes this page.
"""
SEVERITIES = {
    "substantive": ("Substantive errors", "A stated conclusion changes."),
    "slip": ("Slips", "A sign, a constant or a hypothesis is off, and the argument stands."),
    "misprint": ("Misprints, or noise in our scan", "A digit or a symbol is off."),
}


def literal(text: str) -> str:
    return re.sub(r"([*_<|\[])", r"\\\1", text)


def entry(claim: verify.ClaimResult, common_caveat: str) -> str:
    if claim.status != "corrected":
        raise SystemExit(f"{claim.id} is {claim.status}: {claim.reason}")
    lines = [f"As printed: {claim.printed}", f"Our repair: {claim.statement}"]
    for step in (*claim.symbolic, *claim.numeric):
        if step.refutes:
            lines.append(f"Evidence ({step.label}): {step.remark}.")
    if copy := claim.caveat.removeprefix(common_caveat).strip():
        lines.append(copy)
    items = "".join(f"- {literal(line)}\n" for line in dict.fromkeys(lines))
    return f"### {claim.source}\n\n`{claim.id}`\n\n{items}"


def page() -> str:
    names = [name for name, claim in catalogue().items() if claim.printed]
    claims = verify.run_claims(*names).claims
    common_caveat = min((claim.caveat for claim in claims), key=len)
    parts = [HEAD]
    for severity, (title, meaning) in SEVERITIES.items():
        parts.append(f"## {title}\n\n{meaning}\n")
        parts += [entry(claim, common_caveat) for claim in claims if claim.severity == severity]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
