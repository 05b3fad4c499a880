"""Run claims, and judge each by its evidence."""

import os
import sys
import zlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import lru_cache, partial
from os import PathLike, fspath
from typing import ClassVar, Literal
from uuid import uuid4

from proofs.errors import Undecided
from proofs.logic.terms import InvalidStep
from proofs.logic.theorem import Theorem, theorem_of
from verify import limits
from verify.catalogue.claim import ALL, Claim, catalogue
from verify.catalogue.claim_files import claims_in, is_claim_file
from verify.catalogue.evidence import Step
from verify.catalogue.experiments import Experiments
from verify.catalogue.proving import steps_of
from verify.comparing.isolation import Lost, can_fork, isolated, within
from verify.comparing.workers import Progress, in_order
from verify.errors import InputError, UndecidedError, closest, shorten
from verify.results.document import Result
from verify.wording import phrase

Status = Literal["holds", "corrected", "not_contradicted", "failed", "undecided"]


@dataclass(frozen=True, repr=False)
class ClaimResult:
    """A claim and its evidence.

    Attributes
    ----------
    status : str
        ``holds``; ``corrected`` (the printed form is refuted, and ``statement`` confirmed);
        ``not_contradicted`` (a printed value depends on data that were not published, and is
        possible); ``failed``; or ``undecided``, which is no pass.
    origin : str
        ``paper``, or ``ours`` for a result that the paper prompts and does not state.
    severity, caveat : str or None
        For a correction: ``substantive``, ``slip`` or ``misprint``; and what we read.
    proved : bool
        The checker accepted a proof, each step of which is an identity, an inequality with its
        certificate, or an induction. For a correction, it is the corrected form that is proved.
    assumes : tuple of str
        The textbook facts that the proof leans on.
    example : bool
        It is a worked example, and no general theorem.
    scope : str
        ``all parameters`` if it is proved; else the instances tried, and any step not mechanized.
    symbolic, numeric : tuple
        The steps of the derivation, and those of the run.

    Examples
    --------
    >>> run_claims("bll04.example-1.weights").claims[0]
    <ClaimResult: bll04.example-1.weights holds>
    """

    id: str
    source: str
    statement: str
    status: Status
    scope: str
    printed: str | None
    reason: str | None
    symbolic: tuple[Step, ...]
    numeric: tuple[Step, ...]
    origin: str = "paper"
    severity: str | None = None
    caveat: str | None = None
    internal_error: bool = False
    """It failed since its code broke down, which says nothing about the statement."""
    proved: bool = False
    assumes: tuple[str, ...] = ()
    example: bool = False

    def __repr__(self) -> str:
        return f"<ClaimResult: {self.id} {self.status}>"


@dataclass(frozen=True, kw_only=True, repr=False)
class Verification(Result):
    """The claims that were run. They print as a table, and show as one in a notebook.

    Attributes
    ----------
    passed : bool
        No claim failed or is undecided.
    summary : mapping
        How many claims ended in each way.
    claims : tuple of ClaimResult

    Examples
    --------
    >>> run_claims("bll04.example-1.weights")
    <Verification: 1 claim, 0 corrected, 0 failed, 0 undecided>
    """

    _command: ClassVar[str] = "verify"
    passed: bool
    summary: Mapping[str, int]
    claims: tuple[ClaimResult, ...]

    def _headline(self) -> str:
        counts = (f"{self.summary[key]} {key}" for key in ("corrected", "failed", "undecided"))
        return f"{len(self.claims)} claim{'s' * (len(self.claims) != 1)}, {', '.join(counts)}"


def _claims_of(files: tuple[str, ...]) -> dict[str, Claim]:
    if not files:
        return catalogue()
    claims = [each for path in dict.fromkeys(files) for each in claims_in(path)]
    for name, count in Counter(each.id for each in claims).items():
        if count > 1:
            raise InputError(f"{count} claims have the id {shorten(name)}; give each its own")
    return {each.id: each for each in claims}


def select(patterns: Sequence[str]) -> list[Claim]:
    """A pattern is an id, the first parts of one, or has the wildcards * and ?.

    If any is a Python file, the claims are those of such files, and the others choose among them.
    """
    claims = _claims_of(tuple(filter(is_claim_file, patterns)))
    patterns = [pattern for pattern in patterns if not is_claim_file(pattern)]

    def matches(name: str, pattern: str) -> bool:
        return fnmatchcase(name, pattern) or name.startswith(pattern.rstrip(".") + ".")

    for pattern in patterns:
        if not any(matches(name, pattern) for name in claims):
            close = closest(pattern, claims)
            listing = phrase(
                command="`rqmc verify --list`", python="the command `rqmc verify --list`"
            )
            hint = f"did you mean {close}?" if close else f"{listing} shows the ids"
            raise InputError(f"no claim matches '{shorten(pattern)}'; {hint}")
    return [
        each
        for name, each in claims.items()
        if not patterns or any(matches(name, p) for p in patterns)
    ]


def _result(
    claim: Claim, status: Status, reason: str | None, steps: Sequence[Step] = ()
) -> ClaimResult:
    symbolic, numeric = (
        tuple(step for step in steps if step.side == side) for side in ("symbolic", "numeric")
    )
    return ClaimResult(
        claim.id,
        claim.source,
        claim.statement,
        status,
        claim.scope,
        claim.printed,
        reason,
        symbolic,
        numeric,
        claim.origin,
        claim.severity,
        claim.caveat,
        example=claim.is_example,
    )


def _broke_down(claim: Claim, reason: str, steps: Sequence[Step] = ()) -> ClaimResult:
    """A user's claim that raises is the user's to mend, and no fault of ours."""
    return replace(_result(claim, "failed", reason, steps), internal_error=claim.origin != "user")


def judge(claim: Claim, thorough: bool, seed: int) -> ClaimResult:
    return verdict_on(claim, Experiments(thorough, seed_of(claim, seed)))


def seed_of(claim: Claim, seed: int) -> int:
    """Each claim has streams of its own, whichever others are run."""
    return seed << 32 | zlib.crc32(claim.id.encode())


def verdict_on(claim: Claim, experiments: Experiments) -> ClaimResult:
    theorems: list[Theorem] = []
    doubt = breakdown = refusal = None
    try:
        with redirect_stdout(sys.stderr):
            claim.body(experiments)
        theorems = [theorem_of(*each) for each in experiments.proofs]
    except InvalidStep as error:
        refusal = f"the proof does not check: {error}"
    except (Undecided, UndecidedError) as reason:
        doubt = str(reason)
    except Exception as error:
        breakdown = f"it raised {type(error).__name__}: {shorten(error, 300)}"
    steps = [*steps_of(theorems), *experiments.steps]
    if refusal:
        return _result(claim, "failed", refusal, steps)
    result = _by_steps(claim, steps, doubt, breakdown)
    assumes = tuple(dict.fromkeys(fact for theorem in theorems for fact in theorem.assumes))
    is_general = bool(theorems) and all(theorem.has_symbols for theorem in theorems)
    if is_general and not claim.gap and result.status in ("holds", "corrected"):
        return replace(result, proved=True, assumes=assumes, scope=ALL)
    return replace(result, assumes=assumes)


def _by_steps(
    claim: Claim, steps: Sequence[Step], doubt: str | None, breakdown: str | None
) -> ClaimResult:
    if broken := next((step for step in steps if step.passed is False), None):
        return _result(claim, "failed", f"this does not hold: {broken.label}", steps)
    if breakdown:
        return _broke_down(claim, breakdown, steps)
    if weak := next((step for step in steps if step.undecided), None):
        doubt = doubt or f"the run lacks the power to settle this: {weak.label}"
    refuted = any(step.refutes for step in steps)
    if doubt or not any(step.passed for step in steps) or refuted != bool(claim.printed):
        reason_given = doubt or "the evidence does not bear on the statement"
        return _result(claim, "undecided", reason_given, steps)
    if not all(step.confirms for step in steps):
        why = "the printed values depend on data that were not published"
        return _result(claim, "not_contradicted", why, steps)
    return _result(claim, "corrected" if refuted else "holds", None, steps)


@lru_cache(maxsize=1)
def _claims_in_a_worker(files: tuple[str, ...], call: str) -> dict[str, Claim]:
    """Once for each call, since a file may have changed between two."""
    return _claims_of(files)


def _judge_by_id(
    name: str, files: tuple[str, ...], call: str, thorough: bool, seed: int
) -> ClaimResult:
    claims = _claims_in_a_worker(files, call) if files else catalogue()
    return judge(claims[name], thorough, seed)


def _settled(claim: Claim, outcome: ClaimResult | Lost, seconds: float) -> ClaimResult:
    if outcome is Lost.CRASHED:
        return _broke_down(claim, "it ended the process that ran it")
    if outcome is Lost.TIMED_OUT:
        return _result(claim, "undecided", f"it gave no answer within {seconds:g} seconds")
    return outcome


def run_claims(
    *patterns: str | PathLike[str],
    thorough: bool = False,
    seed: int = limits.DEFAULT_SEED,
    timeout: float | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Verification:
    """Run the claims that match any pattern, or all.

    Parameters
    ----------
    *patterns : str
        Ids, their first parts, or patterns with the wildcards * and ?. A path that ends in
        ``.py`` runs that file, and takes its claims in place of the catalogue.
    seed : int
        Each claim has streams of its own, whichever others are run.
    thorough : bool
        Widen the ranges of instances, and take more replicates.
    timeout : float, optional
        Seconds for one claim, after which it is undecided: 120, or 1,200 if thorough.
    jobs, executor
        Processes to start here, or an executor of your own. The results are the same.
    progress : callable, optional
        Called with the claims done, and their number.

    Returns
    -------
    Verification

    Raises
    ------
    InputError
        If a pattern matches no claim.

    Examples
    --------
    >>> [claim.status for claim in run_claims("bll04.example-1.weights").claims]
    ['holds']
    """
    if not all(isinstance(each, str | PathLike) for each in patterns):
        raise InputError("a pattern is text, or the path of a Python file; give several one by one")
    texts = [fspath(each) for each in patterns]
    claims = select(texts)
    files = tuple(
        os.path.abspath(os.path.expanduser(each)) for each in texts if is_claim_file(each)
    )
    seed = limits.checked_seed(seed)
    jobs = limits.whole_number("the number of jobs", jobs, 1, 1024)
    seconds = (1200 if thorough else 120) if timeout is None else timeout
    if not 0 < seconds <= 1e6:
        raise InputError(f"the timeout must be a positive number of seconds, not {timeout}")
    names = [each.id for each in claims]
    one = partial(_judge_by_id, files=files, call=uuid4().hex, thorough=thorough, seed=seed)
    outcomes: dict[int, ClaimResult | Lost] = {}
    finished: Iterable[tuple[int, ClaimResult | Lost]]
    if executor is None and (can_fork() or jobs > 1):
        finished = isolated(one, names, jobs, seconds, related=True)
    else:
        finished = enumerate(in_order(partial(within, seconds, one), names, executor))
    for index, outcome in finished:
        outcomes[index] = outcome
        if progress:
            progress(len(outcomes), len(names))
    results = [_settled(each, outcomes[k], seconds) for k, each in enumerate(claims)]
    counts = Counter(result.status for result in results)
    summary = {
        "claims": len(results),
        "proved": sum(r.proved for r in results),
        "theorems": sum(r.proved and not r.example for r in results),
        "worked_examples": sum(r.proved and r.example for r in results),
        "proved_corrections": sum(r.proved and r.status == "corrected" for r in results),
        "checked_on_instances": sum(r.status == "holds" and not r.proved for r in results),
        **{
            status: counts[status]
            for status in ("corrected", "not_contradicted", "failed", "undecided")
        },
        "ours": sum(r.origin == "ours" for r in results),
        "derived_and_run": sum(bool(r.symbolic and r.numeric) for r in results),
    }
    return Verification(
        inputs={"patterns": texts, "thorough": thorough},
        seed=seed,
        passed=not (counts["failed"] or counts["undecided"]),
        summary=summary,
        claims=tuple(results),
    )
