"""What the plain, the vectorized and the compiled random words share."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

GAMMA = 0x9E3779B97F4A7C15
"""The step of SplitMix64; its two multipliers follow."""
FIRST = 0xBF58476D1CE4E5B9
SECOND = 0x94D049BB133111EB
BELOW_ONE = 1 - 2.0**-53
