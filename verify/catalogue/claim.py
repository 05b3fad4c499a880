"""A claim: a stable id, a source, a statement, and one function that gathers the evidence."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Literal

from verify.catalogue.experiments import Experiments

PAPERS = {
    "bll04": "Ben-Ameur, L'Ecuyer and Lemieux (2004)",
    "lt09": "L'Ecuyer and Tuffin (2009)",
    "hlo05": "Hickernell, Lemieux and Owen (2005)",
    "owen98": "Owen (1998)",
    "aw": "Avramidis and Wilson (undated conference version)",
}

_SCANNED = "We read the paper as scanned text, so a digit or a sign may be our copy's fault."
_OUR_COPY = {
    "aw": (
        "Our copy has no title page, cites nothing after 1993 and stops in section 5.1. The "
        "journal article of 1996 is another text, and was not checked."
    )
}

Severity = Literal["substantive", "slip", "misprint"]
"""A conclusion changes; a sign, a constant or a hypothesis is off; or a symbol is, perhaps only in
our scan.
"""
Origin = Literal["paper", "ours", "user"]
ALL = "all parameters"


Body = Callable[[Experiments], None]


@dataclass(frozen=True)
class Claim:
    id: str
    source: str
    statement: str
    """For a claim that the paper gets wrong, the corrected form."""
    scope: str
    printed: str | None
    """What the paper says instead, if it is wrong. The evidence must then refute that."""
    body: Body
    origin: Origin = "paper"
    """``ours`` for a result that the paper prompts, and does not state; ``user`` for a user's."""
    severity: Severity | None = None
    is_example: bool = False
    """It is about one integrand or one design, and is no general theorem."""
    gap: str | None = None
    """The step that no proof of ours covers. Such a claim is never proved."""

    @property
    def caveat(self) -> str | None:
        """What a reader should know before trusting a correction."""
        if not self.printed:
            return None
        return f"{_SCANNED} {_OUR_COPY.get(self.id.partition('.')[0], '')}".strip()


_CLAIMS: dict[str, Claim] = {}


def claim(
    name: str,
    place: str,
    statement: str,
    scope: str = "the instance stated",
    *,
    printed: str | None = None,
    severity: Severity | None = None,
    ours: bool = False,
    example: bool = False,
    gap: str | None = None,
) -> Callable[[Body], Body]:
    """Enter a function in the catalogue. ``place`` is the paper's own number for the result."""

    def register(body: Body) -> Body:
        if name in _CLAIMS:
            raise ValueError(f"two claims have the id {name}")
        if (printed is None) != (severity is None):
            raise ValueError(f"{name}: a correction, and only a correction, has a severity")
        source = f"{PAPERS[name.partition('.')[0]]}, {place}"
        if ours:
            source = f"Our result, not the paper's; prompted by {source}"
        origin: Origin = "ours" if ours else "paper"
        reach = f"{scope}; not mechanized: {gap}" if gap else scope
        _CLAIMS[name] = Claim(
            name, source, statement, reach, printed, body, origin, severity, example, gap
        )
        return body

    return register


def catalogue() -> dict[str, Claim]:
    """Paper by paper, and within one topic by topic."""
    modules = []
    for paper in PAPERS:
        package = import_module(f"verify.catalogue.{paper}")
        modules += [
            import_module(f"{package.__name__}.{topic}").__name__ for topic in package.TOPICS
        ]
    rank = {module: k for k, module in enumerate(modules)}
    claims = sorted(_CLAIMS.values(), key=lambda each: rank.get(each.body.__module__, len(rank)))
    return {each.id: each for each in claims}
