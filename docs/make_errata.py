"""Write errata.md from the catalogue's corrected claims."""

import re
from pathlib import Path

import verify
from verify.catalogue.claim import catalogue

PAGE = Path(__file__).with_name("errata.md")
HEAD = """# Errors in the papers

Each entry is a claim with the status `corrected`: its printed form is refuted, and a repaired one
confirmed. `rqmc verify ID` shows every step. `python docs/make_errata.py` writes this page.
"""


def literal(text: str) -> str:
    return re.sub(r"([*_<|\[])", r"\\\1", text)


def page() -> str:
    names = [name for name, claim in catalogue().items() if claim.printed]
    parts = [HEAD]
    for claim in verify.run_claims(*names).claims:
        if claim.status != "corrected":
            raise SystemExit(f"{claim.id} is {claim.status}: {claim.reason}")
        lines = [f"Printed: {claim.printed}", f"Correct: {claim.statement}"]
        for step in (*claim.symbolic, *claim.numeric):
            if step.refutes:
                number = step.value if step.value and step.value.decimal else None
                shown = f"{float(number):.6g}" if number else not step.run and step.remark
                lines.append(f"Evidence: {step.label}" + f" ({shown})" * bool(shown) + ".")
        items = "".join(f"- {literal(line)}\n" for line in dict.fromkeys(lines))
        parts.append(f"## {claim.source}\n\n`{claim.id}`\n\n{items}")
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
