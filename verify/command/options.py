"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, TypeAlias

from typer import Option

Json: TypeAlias = Annotated[bool, Option("--json", help="Print one JSON document.")]
Seed: TypeAlias = Annotated[int, Option("--seed", help="Of everything that is sampled.")]
Digits: TypeAlias = Annotated[int, Option("--digits", help="Significant digits of each decimal.")]
Integrands: TypeAlias = Annotated[
    list[str] | None,
    Option("-f", "--integrand", metavar="F", help="A formula in x1, x2, ..., or a library name."),
]
Controls: TypeAlias = Annotated[
    list[str] | None, Option("--control", metavar="H", help="A control variate; may be repeated.")
]
Symbols: TypeAlias = Annotated[
    list[str] | None,
    Option(
        "--symbol", metavar="LETTER", help='Or its range, as in "0 < t < 1/2"; may be repeated.'
    ),
]
Randomize: TypeAlias = Annotated[
    str | None,
    Option(
        "--randomize",
        metavar="NAME",
        help="For fixed points: {randomizations}.",
    ),
]
Level: TypeAlias = Annotated[
    str | None, Option("--level", metavar="P", help="Of the Student interval; 0.95 by default.")
]
Plot: TypeAlias = Annotated[
    Path | None, Option("--plot", metavar="FILE", help="Draw a picture: .png, .svg or .pdf.")
]
Html: TypeAlias = Annotated[
    Path | None, Option("--html", metavar="FILE", help="Also write one self-contained page.")
]
Junit: TypeAlias = Annotated[
    Path | None, Option("--junit", metavar="FILE", help="Also write JUnit XML.")
]
Jobs: TypeAlias = Annotated[
    int | None, Option("--jobs", "-j", metavar="N", help="Processes to run on this machine.")
]
Scheduler: TypeAlias = Annotated[
    str | None,
    Option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler."),
]
Snap: TypeAlias = Annotated[
    bool, Option("--snap/--no-snap", help="Move a table's rounded decimals onto their grid.")
]
Transpose: TypeAlias = Annotated[
    bool | None,
    Option(
        "--transpose/--no-transpose",
        show_default=False,
        help="Whether each column of a table is a point.",
    ),
]
FilePoints: TypeAlias = Annotated[
    int | None,
    Option("--n", metavar="N", help="Points to take from a file, or to ask of a FILE.py:NAME."),
]
FileDimension: TypeAlias = Annotated[
    int | None, Option("--s", metavar="S", help="The same, for the coordinates.")
]
