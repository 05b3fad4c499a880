"""The ``file`` constructor."""

from dataclasses import replace
from os import PathLike, fspath

from verify import limits
from verify.designs.arguments import call
from verify.designs.design import Design
from verify.errors import InputError, own_errors, shorten, unknown
from verify.reading.containers import unpacked
from verify.reading.formats import FORMATS, Detected, detect
from verify.reading.ledger import located, note_points
from verify.reading.parameters import read_parameters
from verify.reading.point_tables import Choices, design_from_array, design_from_table
from verify.reading.table import Table
from verify.reading.tables import read_table
from verify.reading.text import PathText, decode, name_of, read_bytes
from verify.wording import counted_noun


@own_errors()
def file(
    path: PathText,
    n: int | None = None,
    s: int | None = None,
    *,
    snap: bool = True,
    transpose: bool | None = None,
    format: str | None = None,
    digits: int | None = None,
    denominator: int | None = None,
    variable: str | None = None,
) -> Design:
    """The point set in a file: lattice or net parameters, a table of points, or a saved array.

    Parameters
    ----------
    path : str or path
        It may be gzipped. "-" stands for the standard input.
    n, s : int, optional
        Keep this many points and coordinates. From a lattice, n picks the embedded lattice.
    snap : bool
        Move rounded decimals onto the grid that they evidently came from.
    transpose : bool, optional
        Whether each column is a point. If not given, a very wide table is refused as ambiguous.
    format : str, optional
        ``table``, or a parameter format, if the file does not show which it is.
    digits : int, optional
        For a polynomial lattice rule, the digits of each coordinate.
    denominator : int, optional
        For a table of whole numbers, what they are divided by.
    variable : str, optional
        The array or the sheet, in a .npz, .mat or .xlsx file that has several.

    Returns
    -------
    Design
        A fixed set.

    Raises
    ------
    InputError
        If the file cannot be read or is ambiguous. The message names the line and the remedy.

    Examples
    --------
    >>> import pathlib, tempfile, verify
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "thirds.txt")
    ...     _ = path.write_text("0\\n0.333333\\n0.666667\\n")
    ...     verify.file(path) == verify.points([0, "1/3", "2/3"])
    True
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"file needs a path in quotes, not {shorten(path)}")
    if not isinstance(snap, bool) or not isinstance(transpose, bool | None):
        raise InputError("snap and transpose are True or False")
    if format is not None and format not in tuple(FORMATS):
        raise unknown("format", str(format), FORMATS)
    n = _optional("n", n, limits.POINTS)
    s = _optional("s", s, limits.DIMENSION)
    digits = _optional("digits", digits, 64)
    denominator = _optional("the denominator", denominator, 2**64)
    place = located(fspath(path))
    data = read_bytes(place)
    note_points(fspath(path), data)
    choices = Choices(n, s, snap, transpose, denominator)
    name = name_of(place)
    design, kind = _read(name, data, choices, format, digits, variable)
    text = call(
        "file",
        _quoted(place),
        n=n,
        s=s,
        snap=None if snap else False,
        transpose=transpose,
        format=format and _quoted(format),
        digits=digits,
        denominator=denominator,
        variable=variable and _quoted(str(variable)),
    )
    size = f"{counted_noun(design.count, 'point')} in {counted_noun(design.s, 'dimension')}"
    return replace(design, spelling=text, reading=f"Read {name} as {kind}: {size}.")


def _optional(name: str, value: object, most: int) -> int | None:
    return None if value is None else limits.whole_number(name, value, 1, most)


def _quoted(text: str) -> str:
    return f"'{text}'" if '"' in text else f'"{text}"'


def _read(
    name: str,
    data: bytes,
    choices: Choices,
    kind: str | None,
    digits: int | None,
    variable: str | None,
) -> tuple[Design, str]:
    """The design, and in words what the file is."""
    found = unpacked(name, data, variable)
    if variable is not None and found is None:
        raise InputError(f"{name} has no arrays or sheets to choose from; remove variable=")
    text = "" if found else decode(data, name)
    is_a_table = found is not None or choices.denominator is not None
    detected = Detected(kind or "table") if kind or is_a_table else detect(name, text)
    if digits is not None and detected.kind != "plattice":
        raise InputError(f"digits= is for a polynomial lattice rule, and {name} is none")
    if found or detected.kind == "table":
        contents, words = found or (read_table(name, text), FORMATS["table"])
        if isinstance(contents, Table):
            return design_from_table(contents, choices), words
        return design_from_array(name, contents, choices), words
    words = FORMATS[detected.kind]
    if choices.transpose:
        raise InputError(f"{name} holds {words}, not a table, so it cannot be transposed")
    design = read_parameters(name, text.split("\n"), detected.kind, choices.n, choices.s, digits)
    guess = (
        f"{name} has no title, and was taken for {words} by its shape; file(path, format=...) "
        "chooses another format."
    )
    return design.remarked(*[guess] * detected.is_a_guess), words
