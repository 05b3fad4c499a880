"""The commands and their arguments. Each imports its work when it runs, so --help is quick."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option, Typer

from verify import __version__
from verify.command import options as shared
from verify.command.tables import Command, with_quantity_flags

app = Typer(
    help="Exact reference values and machine checks for randomized quasi-Monte Carlo.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_DESIGN_HELP = 'Such as "owen(sobol(10, 4))", a point file, or a sampler as FILE.py:NAME.'


def _version(asked: bool) -> None:
    if asked:
        sys.stdout.write(f"rqmc-verify {__version__}\n")
        raise Exit


@app.callback()
def _root(
    version: Annotated[
        bool, Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def _file_options(
    n: int | None, s: int | None, snap: bool, transpose: bool | None
) -> dict[str, Any]:
    given = {"n": n, "s": s, "snap": None if snap else False, "transpose": transpose}
    return {name: value for name, value in given.items() if value is not None}


@app.command()
def verify(
    patterns: Annotated[
        list[str] | None,
        Argument(
            metavar="[PATTERN]...",
            help='Ids, patterns such as "lt09.*", or a .py file of your own claims. One claim is '
            "shown step by step.",
        ),
    ] = None,
    list_only: Annotated[bool, Option("--list", help="List the claims, and run none.")] = False,
    thorough: Annotated[bool, Option("--thorough", help="Widen the ranges of instances.")] = False,
    timeout: Annotated[
        float | None, Option(metavar="SECONDS", help="For one claim; 120 by default.")
    ] = None,
    html: shared.Html = None,
    junit: shared.Junit = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    seed: shared.Seed = 0,
    json: shared.Json = False,
) -> None:
    """Prove, derive and run the results of five papers, or your own."""
    from verify.command import verifying

    if list_only:
        raise Exit(verifying.list_claims(patterns or [], json))
    raise Exit(
        verifying.run(
            patterns or [],
            html,
            junit,
            jobs,
            scheduler,
            json,
            thorough=thorough,
            timeout=timeout,
            seed=seed,
        )
    )


@app.command(cls=Command)
def check(
    designs: Annotated[
        list[str],
        Argument(metavar="DESIGN...", help=_DESIGN_HELP + " Several are shown side by side."),
    ],
    f: shared.Integrands = None,
    control: shared.Controls = None,
    randomize: shared.Randomize = None,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 1 if a finding is adverse.")
    ] = False,
    full: Annotated[bool, Option("--full", help="Also compute what would take long.")] = False,
    replicates: Annotated[
        int, Option(metavar="R", help="Of the Student interval whose coverage is checked.")
    ] = 10,
    n: shared.FilePoints = None,
    s: shared.FileDimension = None,
    snap: shared.Snap = True,
    transpose: shared.Transpose = None,
    plot: shared.Plot = None,
    html: shared.Html = None,
    junit: shared.Junit = None,
    digits: shared.Digits = 20,
    seed: shared.Seed = 0,
    json: shared.Json = False,
) -> None:
    """Say what holds for a point-set design."""
    from verify.command import checking

    options = {
        "controls": control,
        "randomize": randomize,
        "full": full,
        "replicates": replicates,
        "digits": digits,
        "seed": seed,
    }
    raise Exit(
        checking.run(
            designs,
            f or [],
            _file_options(n, s, snap, transpose),
            options,
            strict,
            plot,
            html,
            junit,
            json,
        )
    )


@app.command(cls=Command)
@with_quantity_flags
def reference(
    quantity: Annotated[
        str | None,
        Argument(
            metavar="QUANTITY",
            help="{quantities}.",
        ),
    ] = None,
    designs: Annotated[list[str] | None, Argument(metavar="DESIGN...", help=_DESIGN_HELP)] = None,
    f: shared.Integrands = None,
    control: shared.Controls = None,
    symbol: shared.Symbols = None,
    digits: shared.Digits = 20,
    randomize: shared.Randomize = None,
    n: shared.FilePoints = None,
    s: shared.FileDimension = None,
    snap: shared.Snap = True,
    transpose: shared.Transpose = None,
    over: Annotated[
        str | None,
        Option(
            metavar="m=4..12", help="A table over the values of a letter, with the fitted rate."
        ),
    ] = None,
    plot: shared.Plot = None,
    cases: Annotated[
        Path | None,
        Option("--from", metavar="FILE", help="Compute the grid of cases in a TOML file."),
    ] = None,
    output: Annotated[
        list[Path] | None,
        Option(
            "--output",
            "--out",
            "-o",
            metavar="FILE",
            help="For --from and --over: .json, .csv, .tex or .py. With --over it may be repeated.",
        ),
    ] = None,
    format: Annotated[
        str | None,
        Option(metavar="NAME", help="For --from and --over: json, csv, latex or pytest."),
    ] = None,
    recheck: Annotated[
        Path | None, Option(metavar="FILE", help="Recompute a saved JSON file.")
    ] = None,
    allow_code: Annotated[
        bool,
        Option("--allow-code", help="For --from and --recheck: run the samplers that they name."),
    ] = False,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    seed: shared.Seed = 0,
    json: shared.Json = False,
    **options: Any,
) -> None:
    """Give an exact or certified value, or a batch of them."""
    from verify.errors import InputError

    options |= {"controls": control, "randomize": randomize, "symbols": symbol}
    if cases or recheck:
        from verify.command import batching

        if (
            quantity
            or f
            or plot
            or over
            or (cases and recheck)
            or (digits, seed) != (20, 0)
            or any(value is not None for value in options.values())
        ):
            raise InputError(
                "--from and --recheck each take everything from their file; remove the other "
                "arguments"
            )
        unused = {
            "--output": recheck and output,
            "--format": recheck and format,
            "Every --output but the last": cases and output and output[:-1],
            "Each option for point files": _file_options(n, s, snap, transpose),
        }
        batching.tell_unused([name for name, is_given in unused.items() if is_given])
        target = output[-1] if output else None
        raise Exit(
            batching.run(cases, target, format, jobs, scheduler, allow_code)
            if cases
            else batching.recheck(recheck or Path(), jobs, scheduler, json, allow_code)
        )
    if not quantity or not (designs or (f and not over)):
        raise InputError(
            'reference needs a quantity and a design, as in: rqmc reference variance "lhs(8, 2)" '
            '-f "x1*x2"'
        )
    as_latex = (format or "").lower() == "latex" and not json
    if jobs or scheduler or ((output or (format and not as_latex)) and not over):
        raise InputError(
            "--output and --format are for a series (--over) or a batch (--from), and --jobs and "
            "--scheduler for a batch; for one value use --json or --format latex"
        )
    from verify.command import referencing

    subject = (quantity, designs or [], f or [])
    reading = _file_options(n, s, snap, transpose)
    options |= {"digits": digits, "seed": seed}
    if over:
        kind = "json" if json else format
        raise Exit(referencing.run_over(*subject, over, reading, options, plot, output or [], kind))
    raise Exit(referencing.run(*subject, reading, options, plot, json, as_latex))


@app.command(cls=Command)
def estimate(
    design: Annotated[str, Argument(metavar="DESIGN", help=_DESIGN_HELP)],
    f: shared.Integrands = None,
    control: shared.Controls = None,
    control_mean: Annotated[
        list[str] | None,
        Option(
            metavar="M", help='One for each control, if they cannot be derived; "auto" derives one.'
        ),
    ] = None,
    replicates: Annotated[int, Option(metavar="R", help="Independent randomizations.")] = 32,
    coefficient: Annotated[
        str,
        Option(
            metavar="METHOD",
            help="replicates, mc, internal, gradient, split, likelihood, or the values.",
        ),
    ] = "replicates",
    level: shared.Level = None,
    strata: Annotated[
        int | None, Option(metavar="K", help="Fit a coefficient in each of K slices of x1.")
    ] = None,
    stratum: Annotated[
        list[str] | None,
        Option(metavar="TEST", help="A stratum, as a comparison; repeat for each."),
    ] = None,
    function: Annotated[
        str | None,
        Option(metavar="G", help="A function of the means of several -f, such as m1/m2."),
    ] = None,
    condition_on: Annotated[
        str | None, Option(metavar="1,2", help="Integrate out all other coordinates.")
    ] = None,
    conditional: Annotated[
        str | None, Option(metavar="Y", help="A conditional expectation of f, to use in its place.")
    ] = None,
    difference_control: Annotated[
        bool, Option("--difference-control", help="Add Y - f as a control.")
    ] = False,
    weights: Annotated[
        str | None,
        Option(metavar="W1,W2", help='One for each point, with the sum 1; or "optimal".'),
    ] = None,
    randomize: shared.Randomize = None,
    n: shared.FilePoints = None,
    s: shared.FileDimension = None,
    snap: shared.Snap = True,
    transpose: shared.Transpose = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    seed: shared.Seed = 0,
    json: shared.Json = False,
) -> None:
    """Estimate an integral, with controls."""
    from verify.command import estimating
    from verify.errors import InputError

    if strata is not None and stratum:
        raise InputError("give --strata or --stratum, not both")
    options = {
        "controls": control,
        "control_means": control_mean or None,
        "replicates": replicates,
        "coefficient": coefficient,
        "level": level,
        "strata": stratum or strata,
        "function": function,
        "condition_on": condition_on,
        "conditional": conditional,
        "difference_control": difference_control,
        "weights": weights,
        "randomize": randomize,
        "seed": seed,
    }
    raise Exit(
        estimating.run(
            design, f or [], _file_options(n, s, snap, transpose), options, jobs, scheduler, json
        )
    )


@app.command(cls=Command)
def audit(
    sampler: Annotated[
        str | None,
        Argument(
            metavar="SAMPLER",
            help=(
                "module:name, file.py:name, scipy:Sobol, qmcpy:Lattice and the like, or a file "
                "of replicates."
            ),
        ),
    ] = None,
    command: Annotated[
        str | None,
        Option(metavar="TEXT", help='A program that prints points: "./draw {{n}} {{s}} {{seed}}".'),
    ] = None,
    far: Annotated[
        str | None,
        Option(metavar="KEYWORD", help="Test far blocks, passing start indices by this name."),
    ] = None,
    bits: Annotated[
        int | None, Option(metavar="B", help="The precision of the output; by default detected.")
    ] = None,
    strict: Annotated[
        bool, Option("--strict", help="Also fail on a warning, or if no design is matched.")
    ] = False,
    design: Annotated[
        str | None, Option("--as", metavar="DESIGN", help="The design that it claims to be.")
    ] = None,
    option: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUE", help="An argument for the sampler; may be repeated."),
    ] = None,
    n: Annotated[
        int | None, Option("--n", metavar="N", help="Points, without --as; 64 by default.")
    ] = None,
    s: Annotated[
        int | None, Option("--s", metavar="S", help="Dimension, without --as; 4 by default.")
    ] = None,
    replicates: Annotated[
        int | None, Option(metavar="R", help="1,000 by default, and fewer for a large design.")
    ] = None,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="For one call of the sampler.")
    ] = 10.0,
    randomize: shared.Randomize = None,
    html: shared.Html = None,
    junit: shared.Junit = None,
    seed: shared.Seed = 0,
    json: shared.Json = False,
) -> None:
    """Test a sampler against the exact laws of a design."""
    from verify.command import auditing

    settings = {
        "n": n,
        "s": s,
        "replicates": replicates,
        "timeout": timeout,
        "command": command,
        "far": far,
        "bits": bits,
        "strict": strict,
        "randomize": randomize,
        "seed": seed,
    }
    raise Exit(auditing.run(sampler, design, option or [], settings, html, junit, json))
