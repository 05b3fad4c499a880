"""Numba for the exact inner loops. Import this module late: Numba is slow to load."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    try:
        return cast(F, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:  # no folder is writable, so compile afresh in each process
        return cast(F, numba.njit(nogil=True)(function))


@intrinsic  # type: ignore[untyped-decorator]
def high(typing_context: Any, a: Any, b: Any) -> Any:
    """The upper word of a 128-bit product, which Numba has no operator for."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(builder.zext(args[0], wide), builder.zext(args[1], wide))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), generate
