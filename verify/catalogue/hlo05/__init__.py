"""Hickernell, Lemieux and Owen (2005): control variates for QMC, with its discussion."""

TOPICS = (
    "point_sets",
    "coefficients",
    "fitted_coefficients",
    "limits",
    "net_limits",
    "small_example",
    "asian_option",
    "discussion",
)
"""Its files of claims, in the order of the paper."""
