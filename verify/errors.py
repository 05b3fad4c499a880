"""The errors that the public interface raises."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from numerics.errors import RunError
from proofs.errors import Refusal, Undecided


class RqmcError(Exception):
    """The base of all errors of this package.

    Examples
    --------
    >>> issubclass(InputError, RqmcError), issubclass(UndecidedError, RqmcError)
    (True, True)
    """


class InputError(RqmcError, ValueError):
    """The input is bad, unsupported or past a limit. The message names the cause and a remedy.

    Examples
    --------
    >>> import verify
    >>> verify.reference("cdf", "lhs(4, 1)", "x1")
    Traceback (most recent call last):
    verify.errors.InputError: cdf needs at=, as in at='1/1000'
    """


class UndecidedError(RqmcError):
    """The question is sound, but could not be settled. The message gives the reason.

    Examples
    --------
    >>> import verify
    >>> x = verify.Number("certified", None, "0.5", "0.1")
    >>> x < verify.Number("certified", None, "0.55", "0.1")
    Traceback (most recent call last):
    verify.errors.UndecidedError: the two enclosures overlap
    """


@contextmanager
def own_errors() -> Iterator[None]:
    """Raise what the two witnesses refuse as this package's errors. Also a decorator."""
    try:
        yield
    except Undecided as error:
        raise UndecidedError(str(error)) from None
    except (Refusal, RunError) as error:
        raise InputError(str(error)) from None


def shorten(value: object, length: int = 60) -> str:
    """A value as it may be quoted in a one-line message."""
    if isinstance(value, int) and value.bit_length() > 200:
        return f"a number of {value.bit_length()} bits"
    try:
        text = " ".join(str(value).split())
    except ValueError:  # Python refuses to print an integer of more than 4,300 digits
        return "a value with thousands of digits"
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[: length + 1])
    return text if len(text) <= length else text[: length - 3] + "..."


def internal_error(error: BaseException) -> str:
    return f"an internal error, {type(error).__name__}: {shorten(error, 200)}"


def closest(name: str, known: Iterable[str]) -> str | None:
    return next(iter(get_close_matches(name.lower(), list(known), n=1)), None)


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    names = list(known)
    close = closest(name, names)
    remedy = f"did you mean {close}?" if close else "use one of " + ", ".join(names)
    return InputError(f"unknown {kind} '{shorten(name)}'; {remedy}")
