"""``check``: one report on a design."""

from dataclasses import replace

from proofs.designs.traced import Traced
from proofs.symmetry.conditions import conditions
from verify import limits
from verify.checking.findings import findings
from verify.checking.integrands import IntegrandCheck
from verify.checking.quality import Quality
from verify.checking.report import Check
from verify.checking.structure import equal_weights, groups
from verify.checking.verdict import verdict_on
from verify.comparing.bias import judge_bias
from verify.designs.design import DesignLike
from verify.designs.randomization import randomized
from verify.errors import InputError, own_errors
from verify.integrands.integrand import Integrands
from verify.reading.designs import as_design
from verify.reading.integrands import read_integrands
from verify.wording import integrand_option


@own_errors()
def check(
    design: DesignLike,
    f: "Integrands | None" = None,
    *,
    controls: "Integrands | None" = None,
    randomize: str | None = None,
    replicates: int = 10,
    full: bool = False,
    digits: int = limits.DEFAULT_DIGITS,
    seed: int = limits.DEFAULT_SEED,
) -> Check:
    """What holds for a design: bias, group structure, equal weights, and quality.

    Parameters
    ----------
    design : Design, text, path, array or data frame
    f, controls : one integrand or several
        For each f: its exact variance beside a run's, the gain over Monte Carlo, what equal
        weights lose, the coverage of Student intervals, and the controls' coefficients.
    randomize : str, optional
        The randomization for a fixed point set.
    replicates : int
        Of the Student interval whose coverage is checked.
    full : bool
        Also compute what would take long.
    digits : int
        Significant digits of each decimal.
    seed : int
        Of the runs.

    Returns
    -------
    Check

    Raises
    ------
    InputError
        If an argument is bad. What is merely past a limit is listed in ``skipped``.

    References
    ----------
    Ben-Ameur, L'Ecuyer and Lemieux (2004) for the conditions under which equal weights are optimal.

    Examples
    --------
    >>> report = check("shift(points([0, 1/4]))")
    >>> report.equal_weights.weights, report.equal_weights.with_controls
    ('optimal', 'not_optimal')
    """
    given = as_design(design)
    n = given.require_size("check")
    random = randomized(given, randomize)
    integrands = read_integrands(f, given.s)
    others = read_integrands(controls, given.s)
    if others and not integrands:
        raise InputError(
            f"a control needs an integrand to serve; add one, as in {integrand_option()}"
        )
    digits = limits.whole_number("digits", digits, 1, limits.DIGITS)
    seed = limits.checked_seed(seed)
    replicates = limits.whole_number("the number of replicates", replicates, 2, 10_000)
    laws = random.laws
    verdict, decisions = equal_weights(laws, digits)
    quality = Quality(random, digits, seed, full)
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
    is_shifted_by_default = given.is_fixed and randomize is None and group is None
    net_notes = quality.net_notes() if is_shifted_by_default else []
    unbiased, bias = judge_bias(random, digits)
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
        notes=(*given.readings, *random.notes, *net_notes),
        design=str(random),
        n=n,
        s=random.s,
        unbiased=unbiased,
        uniform=laws.uniform or (False if bias or isinstance(laws, Traced) else None),
        bias=bias,
        group=group,
        other_group=other_group,
        conditions=conditions(laws, refuted=verdict.with_controls == "not_optimal")._asdict(),
        equal_weights=verdict,
        t_value=quality.t_value,
        quality=quality.figures,
        integrands=tuple(reports),
        verdict="",
        findings=(),
        skipped=tuple(quality.skipped),
        _design=random,
        _integrands=tuple(integrands),
        _decisions=decisions,
    )
    report = replace(report, findings=findings(report))
    return replace(report, verdict=verdict_on(report))
