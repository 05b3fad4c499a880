"""Limits on what users may ask for. Those on the work of a derivation stand beside that work."""

from numbers import Integral

from verify.errors import InputError, shorten

POINTS = 1 << 32
LISTED_COORDINATES = 1 << 26
DIMENSION = 21201
LARGEST_BASE = 1 << 15
FORMULA_LENGTH = 100_000
DESIGN_LENGTH = 5_000_000
NESTING = 60
FORMULA_NODES = 400_000
EXPONENT = 1000
NUMBER_BITS = 1000
DIGITS = 1000
REPLICATES = 10_000_000
FILE_BYTES = 1 << 30
DEFAULT_DIGITS = 20
DEFAULT_SEED = 0


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """``value``, checked to be an integer from ``low`` to ``high``."""
    if getattr(value, "denominator", None) == 1 and not isinstance(value, bool):
        value = int(value)  # type: ignore[call-overload]
    if isinstance(value, bool) or not isinstance(value, Integral):
        shown = f"the text {shorten(value)!r}" if isinstance(value, str) else shorten(value)
        raise InputError(f"{name} must be a whole number, not {shown}")
    if not low <= int(value) <= high:
        raise InputError(f"{name} must be from {low} to {high}, not {shorten(value)}")
    return int(value)


def checked_seed(seed: object) -> int:
    return whole_number("the seed", seed, 0, 2**128)
