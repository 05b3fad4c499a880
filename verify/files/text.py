"""The one place that reads and decodes a user's file, and the one that writes one."""

import codecs
import gzip
import io
import os
import re
import secrets
import zlib
from os import PathLike
from pathlib import Path

from verify import limits
from verify.errors import InputError, shorten
from verify.files.ledger import note_path, paths_read

PathText = str | PathLike[str]
NPY_MAGIC = b"\x93NUMPY"

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"MATLAB ", b"\x89HDF")


def read_bytes(path: PathText) -> bytes:
    note_path(os.fspath(path))
    try:
        with open(os.path.expanduser(path), "rb") as stream:
            data = stream.read(limits.FILE_BYTES + 1) if not _too_large(stream.fileno()) else None
        if data and data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"there is no file {str(path)[:200]!r}; check the path") from None
    except (OSError, ValueError, EOFError, zlib.error) as error:
        raise InputError(
            f"cannot read {str(path)[:200]!r}: {getattr(error, 'strerror', None) or error}"
        ) from None
    if data is None or len(data) > limits.FILE_BYTES:
        raise InputError(f"{path} is larger than 1 GiB, which is the limit; save fewer points")
    return data


def _too_large(descriptor: int) -> bool:
    return os.fstat(descriptor).st_size > limits.FILE_BYTES


def decode(data: bytes, name: object) -> str:
    """Text with plain line ends. A legacy code page can only differ in comments and titles."""
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{name} is a workbook or an archive; save it as CSV, text or .npy")
    encoding = next((known for mark, known in _MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data[:200].rstrip(b"\0"):
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(
                f"{name} is not text, or is cut off; save it as CSV, text or .npy"
            ) from None
        text = data.decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if re.search("[\0-\x08\x0e-\x1f]", text[:10_000]):
        raise InputError(f"{name} is not text; save it as CSV, text or .npy")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def write_atomically(path: PathText, content: str | bytes) -> None:
    """The file holds its old content or the whole new one, whenever the program stops."""
    _spare_inputs(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if (
            Path(path).exists() and not Path(path).is_file()
        ):  # a device or a pipe must not be replaced
            Path(path).write_bytes(data)
            return
        try:
            with open(draft, "xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def is_same_file(first: PathText, second: PathText) -> bool:
    """Through links too. Devices and pipes may be shared, so they never count."""
    try:
        return os.path.samefile(first, second) and os.path.isfile(first)
    except FileNotFoundError:
        return os.path.realpath(first) == os.path.realpath(second)
    except (OSError, ValueError):
        return False


def _spare_inputs(path: PathText) -> None:
    if os.path.isfile(path) and any(is_same_file(path, read) for read in paths_read()):
        raise InputError(f"{path} is an input, and the output would overwrite it; name another")


def check_writable(path: PathText) -> None:
    """Fail before long work rather than after it."""
    target = Path(path)
    try:
        if target.is_dir():
            raise InputError(f"cannot write {path}: it is a folder; name a file")
        if not target.parent.is_dir():
            raise InputError(
                f"cannot write {path}: there is no folder {target.parent}; make it first"
            )
        if not target.exists() and not os.access(target.parent, os.W_OK):
            raise InputError(f"cannot write {path}: the folder is not writable")
    except OSError as error:
        raise InputError(f"cannot write {shorten(path, 100)}: {error.strerror}") from None
    _spare_inputs(path)
