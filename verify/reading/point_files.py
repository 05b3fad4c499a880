"""The ``file`` constructor."""

from dataclasses import replace
from os import PathLike, fspath

from verify import limits
from verify.designs.arguments import call
from verify.designs.design import Design
from verify.errors import InputError, own_errors, shorten, unknown
from verify.reading.ledger import located, note_points
from verify.reading.parameters import FORMATS, detect, read_parameters
from verify.reading.point_tables import design_from_array, design_from_table, read_array
from verify.reading.tables import read_table
from verify.reading.text import NPY_MAGIC, PathText, decode, read_bytes


@own_errors()
def file(
    path: PathText,
    n: int | None = None,
    s: int | None = None,
    *,
    snap: bool = True,
    transpose: bool | None = None,
    format: str | None = None,
) -> Design:
    """The point set in a file: lattice or net parameters, a table of points, or a .npy array.

    Parameters
    ----------
    path : str or path
        It may be gzipped.
    n, s : int, optional
        Keep this many points and coordinates. From a lattice, n picks the embedded lattice.
    snap : bool
        Move rounded decimals onto the grid that they evidently came from.
    transpose : bool, optional
        Whether each column is a point. If not given, a very wide table is refused as ambiguous.
    format : str, optional
        ``table``, or a parameter format, if the file does not show which it is.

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
    if format is not None and format not in (*FORMATS, "table"):
        raise unknown("format", str(format), (*FORMATS, "table"))
    n = None if n is None else limits.whole_number("n", n, 1, limits.POINTS)
    s = None if s is None else limits.whole_number("s", s, 1, limits.DIMENSION)
    name = located(fspath(path))
    data = read_bytes(name)
    note_points(fspath(path), data)
    options = {"n": n, "s": s, "snap": snap, "transpose": transpose}
    if data.startswith(NPY_MAGIC):
        design = design_from_array(name, read_array(name, data), **options)
    else:
        lines = decode(data, name).split("\n")
        kind = format or detect(lines) or "table"
        if kind == "table":
            design = design_from_table(read_table(name, lines), **options)
        elif transpose:
            raise InputError(f"{name} is a {kind} file, not a table, so it cannot be transposed")
        else:
            design = read_parameters(name, lines, kind, n, s)
    quoted = f"'{name}'" if '"' in name else f'"{name}"'
    text = call(
        "file",
        quoted,
        n=n,
        s=s,
        snap=None if snap else False,
        transpose=transpose,
        format=format and f'"{format}"',
    )
    return replace(design, spelling=text)
