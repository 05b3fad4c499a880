"""``audit``: test a sampler against the laws of a design."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

from numpy.typing import ArrayLike

from numerics.randomness.constants import Array
from numerics.samplers.function import Draw
from verify import limits
from verify.auditing.evidence import Finding
from verify.auditing.exact_laws import exact_laws
from verify.auditing.examination import examine
from verify.auditing.sources import drawn, is_stored, stored
from verify.designs.design import DesignLike
from verify.designs.randomization import randomized
from verify.errors import InputError, own_errors, shorten
from verify.reading.designs import as_design
from verify.reading.libraries import engine_draws, is_engine
from verify.reading.text import PathText
from verify.results.document import Result, attached
from verify.wording import option

SamplerLike: TypeAlias = "Draw | PathText | ArrayLike"


@dataclass(frozen=True, kw_only=True, repr=False)
class Audit(Result):
    """The findings on a sampler. They print as a table, and show as one in a notebook.

    Attributes
    ----------
    passed : bool
        No finding failed. A warning does not fail an audit.
    findings : tuple of Finding
        One for each check.
    fits : tuple of str or None
        With no design stated, the designs whose checks the sampler passes.

    Examples
    --------
    >>> audit("scipy:LatinHypercube", "lhs(8, 2)", replicates=100)
    <Audit: scipy:LatinHypercube as lhs(8, 2): passed, 0 failed, 0 warned>
    """

    _command: ClassVar[str] = "audit"
    design: str | None
    n: int
    s: int
    replicates: int
    passed: bool
    findings: tuple[Finding, ...]
    fits: tuple[str, ...] | None
    _first: Array = attached()
    """The first replicate, if there is one, for a picture."""

    def _headline(self) -> str:
        claim = f" as {shorten(self.design)}" if self.design else ""
        counts = Counter(finding.status for finding in self.findings)
        verdict = "passed" if self.passed else "did not pass"
        return (
            f"{shorten(self.inputs['sampler'])}{claim}: {verdict}, {counts['fail']} failed, "
            f"{counts['warn']} warned"
        )


@own_errors()
def audit(
    sampler: SamplerLike,
    design: "DesignLike | None" = None,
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
        ``file.py:name``; an engine of SciPy or QMCPy, or its class; an adapter such as
        ``scipy:Sobol(bits=64)``; an array of shape (replicates, n, s); a data frame with a
        replicate column; or the path of such an array or table.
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
    randomize : str, optional
        The randomization, if ``design`` is a fixed point set.
    seed : int
        It sets the seeds that the sampler is called with.

    Returns
    -------
    Audit

    Raises
    ------
    InputError
        If the sampler cannot be loaded or read. One that raises, hangs or crashes fails the audit.

    Examples
    --------
    >>> audit("scipy:LatinHypercube", "lhs(16, 2)").passed
    True
    """
    stated = None if design is None else as_design(design)
    claimed = stated and randomized(stated, randomize)
    if claimed:
        n = _agreed("n", n, claimed.require_size("audit"))
        s = _agreed("s", s, claimed.s)
    if not 0 < timeout <= 1e6:
        raise InputError(f"the timeout must be a positive number of seconds, not {timeout}")
    seed = limits.checked_seed(seed)
    count = replicates
    if replicates is not None:
        count = limits.whole_number("the number of replicates", replicates, 2, 1_000_000)
    if is_stored(sampler):
        sample, findings, notes = stored(sampler, claimed, count)
    else:
        if s is None and is_engine(sampler):
            s = int(getattr(sampler, "d", 4))
        n = limits.whole_number("n", 64 if n is None else n, 1, limits.POINTS)
        s = limits.whole_number("s", 4 if s is None else s, 1, limits.DIMENSION)
        sample, findings, notes = drawn(_draws(sampler), options or {}, n, s, count, timeout, seed)
    fits = None
    if all(finding.status != "fail" for finding in findings):
        more, fits = examine(sample, claimed, seed)
        findings += more
        if claimed and not is_stored(sampler):
            failed = any(finding.status == "fail" for finding in more)
            findings.append(exact_laws(_draws(sampler), options or {}, claimed, has_failed=failed))
    return Audit(
        inputs={
            "sampler": _name_of(sampler),
            "as": design if isinstance(design, str) else stated and str(stated),
            "options": {k: repr(v) for k, v in (options or {}).items()},
            "replicates": count,
            "timeout": timeout,
        },
        seed=seed,
        notes=(*(claimed.notes if claimed else ()), *notes),
        design=str(claimed) if claimed else None,
        n=sample.points.shape[1],
        s=sample.points.shape[2],
        replicates=len(sample.points),
        passed=all(finding.status != "fail" for finding in findings),
        findings=tuple(findings),
        fits=fits,
        _first=sample.points[:1].copy(),
    )


def _agreed(name: str, asked: int | None, own: int) -> int:
    if asked is not None and asked != own:
        raise InputError(
            f"{name} = {asked} contradicts the design, which has {name} = {own}; leave "
            f"{option(name)} out"
        )
    return own


def _draws(sampler: object) -> Draw | str:
    if draw := engine_draws(sampler):
        return draw
    if isinstance(sampler, str) or callable(sampler):
        return sampler
    raise InputError(
        "a sampler is a function, an engine, a name, a path or an array, not "
        + shorten(repr(sampler))
    )


def _name_of(sampler: object) -> str:
    if is_engine(sampler):
        return type(sampler).__name__
    if isinstance(sampler, list | tuple) or hasattr(sampler, "__array__"):
        return "a data frame" if hasattr(sampler, "columns") else "an array"
    return getattr(sampler, "__name__", str(sampler))
