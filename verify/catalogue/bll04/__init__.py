"""Ben-Ameur, L'Ecuyer and Lemieux (2004): antithetic transformations and controls."""

TOPICS = ("weights", "groups", "group_designs", "conditioning")
"""Its files of claims, in the order of the paper."""
