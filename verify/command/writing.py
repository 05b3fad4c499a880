"""Output files: written whole or not at all, and never over an input."""

import os
import secrets
from pathlib import Path

from verify.errors import InputError, shorten
from verify.reading.ledger import paths_read
from verify.reading.text import PathText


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
