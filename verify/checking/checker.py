"""``check``: one report on a design."""

from collections.abc import Sequence
from dataclasses import replace

from proofs.symmetry.conditions import conditions
from verify import limits
from verify.checking.findings import findings
from verify.checking.integrands import IntegrandCheck
from verify.checking.quality import Quality
from verify.checking.report import Check
from verify.checking.structure import equal_weights, groups
from verify.designs.description import Design, letter_of, notes
from verify.designs.registry import laws_of
from verify.designs.resolution import as_design, randomized
from verify.errors import InputError, own_errors
from verify.language.integrand import IntegrandLike, read_integrands


@own_errors()
def check(
    design: Design | str,
    f: "IntegrandLike | Sequence[IntegrandLike] | None" = None,
    *,
    controls: "IntegrandLike | Sequence[IntegrandLike] | None" = None,
    randomize: str | None = None,
    replicates: int = 10,
    full: bool = False,
    digits: int = limits.DEFAULT_DIGITS,
    seed: int = limits.DEFAULT_SEED,
) -> Check:
    """What holds for a design: bias, group structure, equal weights, and quality.

    Parameters
    ----------
    f, controls : one integrand or several
        For each f: its exact variance beside a run's, the gain over Monte Carlo, what equal
        weights lose, the coverage of Student intervals, and the controls' coefficients.
    replicates : int
        Of the Student interval whose coverage is checked.
    full : bool
        Also compute what would take long.

    Examples
    --------
    >>> report = check("shift(points([0, 1/4]))")
    >>> report.equal_weights.weights, report.equal_weights.with_controls
    ('optimal', 'not_optimal')
    """
    given = as_design(design)
    if letter := letter_of(given):
        raise InputError(
            f"check needs real points, so the size {letter} needs a value; `rqmc reference` gives "
            "formulas"
        )
    random = randomized(given, randomize)
    integrands, others = read_integrands(f, given.s), read_integrands(controls, given.s)
    if others and not integrands:
        raise InputError("a control needs an integrand to serve; add -f")
    digits, seed = (
        limits.whole_number("digits", digits, 1, limits.DIGITS),
        limits.checked_seed(seed),
    )
    replicates = limits.whole_number("the number of replicates", replicates, 2, 10_000)
    laws = laws_of(random)
    verdict, decisions = equal_weights(laws, digits)
    quality = Quality(random, digits, full)
    reports = [
        IntegrandCheck(
            random,
            g,
            others,
            digits,
            seed,
            replicates,
            verdict.weights == "optimal",
            full,
            quality.skipped,
        ).report()
        for g in integrands
    ]
    group, other_group = groups(random)
    report = Check(
        inputs={
            "design": str(given),
            "f": [g.text for g in integrands],
            "controls": [h.text for h in others],
            "randomize": randomize,
            "replicates": replicates,
            "full": full,
            "digits": digits,
        },
        seed=seed,
        notes=notes(random),
        design=str(random),
        n=random.n,
        s=random.s,
        unbiased=laws.uniform,
        group=group,
        other_group=other_group,
        conditions=conditions(laws, refuted=verdict.with_controls == "not_optimal")._asdict(),
        equal_weights=verdict,
        t_value=quality.t_value,
        quality=quality.figures,
        integrands=tuple(reports),
        findings=(),
        skipped=tuple(quality.skipped),
        _design=random,
        _decisions=decisions,
    )
    return replace(report, findings=tuple(findings(report)))
