"""The options of quantities: as Python's keywords, as flags, and as keys of case files.

The command reads this file at start-up, so it imports nothing heavy.
"""

from typing import NamedTuple


class Option(NamedTuple):
    name: str
    kind: type
    """Of the flag's value."""
    placeholder: str
    meaning: str
    is_a_list: bool = False
    """In a case file a list is then its one value, and not an axis of the grid."""


ORDER = Option("order", int, "K", "the order of the series, moment or projection.")
AT = Option("at", str, "X", "an error, or for a quantile a probability.")
BETA = Option("beta", str, "B1,B2", "the controls' coefficients.", is_a_list=True)
REPLICATES = Option("replicates", int, "R", "the replicates of the Student interval.")
LEVEL = Option("level", str, "P", "the level of the Student interval; 0.95 by default.")
SAMPLES = Option("samples", int, "N", "the replicates to draw where the law is not known.")
ALPHA = Option("alpha", int, "A", "the smoothness; 2 by default.")
WEIGHT = Option("weight", str, "G", "the weight of each coordinate; 1 by default.")
KIND = Option("kind", str, "KIND", "CD (the default), WD, MD or L2-star.")

OPTIONS = {each.name: each for each in list(globals().values()) if isinstance(each, Option)}
