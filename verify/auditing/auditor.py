"""``audit``: test a sampler against the laws of a design."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from numerics.randomness.streams import Array
from verify import limits
from verify.auditing import general, laws
from verify.auditing.adapters import Draw
from verify.auditing.candidates import candidates, own_net_candidates
from verify.auditing.collection import PATIENCE, collect
from verify.auditing.evidence import FEWEST_REPLICATES, Finding, Sample, fault
from verify.auditing.invariants import structure_findings
from verify.designs.description import Design, letter_of, notes
from verify.designs.registry import laws_of
from verify.designs.resolution import as_design, randomized
from verify.errors import InputError, own_errors, shorten
from verify.files.replicates import read_replicates
from verify.files.text import PathText
from verify.results.document import Result

_USUAL_COORDINATES = 1 << 21
_MOST_COORDINATES = 1 << 26


@dataclass(frozen=True, kw_only=True)
class Audit(Result):
    """The findings on a sampler.

    Attributes
    ----------
    passed : bool
        No finding failed. A warning does not fail an audit.
    fits : tuple of str or None
        With no design stated, the designs whose checks the sampler passes.
    """

    _command: ClassVar[str] = "audit"
    design: str | None
    n: int
    s: int
    replicates: int
    passed: bool
    findings: tuple[Finding, ...]
    fits: tuple[str, ...] | None
    _first: Array = field(repr=False, compare=False)
    """The first replicate, if there is one, for a picture."""


@own_errors()
def audit(
    sampler: Draw | PathText | Array,
    design: Design | str | None = None,
    *,
    n: int | None = None,
    s: int | None = None,
    replicates: int | None = None,
    options: Mapping[str, Any] | None = None,
    timeout: float = 10.0,
    randomize: str | None = None,
    seed: int = limits.DEFAULT_SEED,
) -> Audit:
    """Test whether a sampler is the design that it claims to be, in any order of the points.

    A sound sampler fails at most one audit in 1,000.

    Parameters
    ----------
    sampler
        A function of (n, s, seed) that returns shape (n, s); its name, as ``module:name`` or
        ``file.py:name``; an adapter such as ``scipy:Sobol(bits=64)``; an array of shape
        (replicates, n, s); or the path of such an array, or of a table with a replicate column.
    design : Design or str, optional
        Without it, only what holds for any RQMC sampler is tested, and designs that fit are named.
    n, s : int
        The size to ask for when no design is given; 64 points in 4 dimensions by default.
    replicates : int, optional
        By default 1,000; fewer for a large design, or after 30 seconds of sampling.
    options : mapping, optional
        Keyword arguments for the sampler.
    timeout : float
        Seconds that one call may take.

    Examples
    --------
    >>> audit("scipy:LatinHypercube", "lhs(16, 2)").passed
    True
    """
    claimed = None if design is None else randomized(as_design(design), randomize)
    if claimed and (letter := letter_of(claimed)):
        raise InputError(f"audit needs real points, so the size {letter} needs a value")
    for name, asked, own in (("n", n, claimed and claimed.n), ("s", s, claimed and claimed.s)):
        if asked is not None and own and asked != own:
            raise InputError(
                f"{name} = {asked} contradicts the design, which has {name} = {own}; leave "
                f"--{name} out"
            )
    if not 0 < timeout <= 1e6:
        raise InputError(f"the timeout must be a positive number of seconds, not {timeout}")
    seed, remarks = limits.checked_seed(seed), list(notes(claimed) if claimed else ())
    count = (
        None
        if replicates is None
        else limits.whole_number("the number of replicates", replicates, 2, 1_000_000)
    )
    stored = isinstance(sampler, np.ndarray) or (
        isinstance(sampler, str | os.PathLike) and _is_data(sampler)
    )
    if stored:
        sample, findings = _stored(sampler, claimed, count, remarks)
        n, s = sample.points.shape[1:]
    elif callable(sampler) or isinstance(sampler, str):
        n = (
            claimed.n
            if claimed
            else limits.whole_number("n", 64 if n is None else n, 1, limits.POINTS)
        )
        s = (
            claimed.s
            if claimed
            else limits.whole_number("s", 4 if s is None else s, 1, limits.DIMENSION)
        )
        sample, findings = _drawn(sampler, options or {}, n, s, count, timeout, seed, remarks)
    else:
        raise InputError(
            f"a sampler is a function, a name, a path or an array, not {shorten(repr(sampler))}"
        )
    fits = None
    if all(finding.status != "fail" for finding in findings):
        more, fits = examine(sample, claimed, seed)
        findings += more
    name = (
        "an array"
        if isinstance(sampler, np.ndarray)
        else getattr(sampler, "__name__", str(sampler))
    )
    return Audit(
        inputs={
            "sampler": name,
            "as": design and str(design),
            "options": {k: repr(v) for k, v in (options or {}).items()},
            "replicates": replicates,
            "timeout": timeout,
        },
        seed=seed,
        notes=tuple(remarks),
        design=str(claimed) if claimed else None,
        n=n,
        s=s,
        replicates=len(sample.points),
        passed=all(finding.status != "fail" for finding in findings),
        findings=tuple(findings),
        fits=fits,
        _first=sample.points[:1].copy(),
    )


def _is_data(path: PathText) -> bool:
    if str(path).endswith(".py"):
        raise InputError(f"name the function in the file, as in {path}:my_sampler")
    return not isinstance(path, str) or os.path.exists(path)


def _stored(
    source: Any, claimed: Design | None, count: int | None, remarks: list[str]
) -> tuple[Sample, list[Finding]]:
    if not isinstance(source, np.ndarray):
        points, labels, read = read_replicates(source)
        remarks += read
    elif source.ndim != 3 or not source.size or source.dtype.kind not in "fiu":
        raise InputError(
            f"the array has shape {source.shape} and type {source.dtype}; it must hold numbers, "
            "in the shape (replicates, n, s)"
        )
    else:
        points, labels = source.astype(np.float64), [f"replicate {r}" for r in range(len(source))]
    if claimed and points.shape[1:] != (claimed.n, claimed.s):
        raise InputError(
            f"the replicates have {points.shape[1]} points in {points.shape[2]} dimensions, but "
            f"{shorten(claimed)} has "
            f"{claimed.n} in {claimed.s}; the axes must be (replicates, n, s)"
        )
    if len(points[:count]) < 200:
        remarks.append(
            f"{len(points[:count])} replicates show only gross faults in the statistical checks; "
            "1,000 are better."
        )
    return Sample(points[:count], labels[:count]), []


def _drawn(
    sampler: Draw | str,
    options: Mapping[str, Any],
    n: int,
    s: int,
    count: int | None,
    timeout: float,
    seed: int,
    remarks: list[str],
) -> tuple[Sample, list[Finding]]:
    wanted = count or max(2 * FEWEST_REPLICATES, min(1000, _USUAL_COORDINATES // (n * s)))
    if wanted * n * s > _MOST_COORDINATES:
        raise InputError(
            f"{wanted} replicates of {n} points in {s} dimensions are past the limit of 2^26 "
            "values; audit a smaller size"
        )
    # Neighbouring seeds are what users pass, and what exposes weak seeding.
    first = seed * 1_000_003 % (2**31 - wanted)
    seeds = [first, *range(first, first + wanted)]
    drawn, broke = collect(sampler, options, n, s, seeds, timeout, np.inf if count else PATIENCE)
    sample = Sample(
        np.array(drawn[1:]).reshape(-1, n, s), [f"seed {each}" for each in seeds[1 : len(drawn)]]
    )
    if broke:
        return sample, [broke]
    if len(sample.points) < wanted:
        remarks.append(
            f"The sampler is slow, so only {len(sample.points)} replicates were drawn; "
            "--replicates sets their number."
        )
    if not np.array_equal(drawn[0], drawn[1], equal_nan=True):
        seen = "two calls with one seed gave different points"
        return sample, [
            fault(
                "call",
                seen,
                "the same points",
                f"seed {first}",
                "the seed is not passed on, so no finding can be reproduced",
                "warn",
            )
        ]
    return sample, [
        Finding(
            "call",
            "pass",
            f"{len(drawn)} calls returned shape ({n}, {s}), and a repeated seed repeats the "
            "points.",
        )
    ]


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
    if claimed and not laws_of(claimed).uniform:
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
        "damaged net; state the design with --as to find out."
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
