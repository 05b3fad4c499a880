"""Owen (1998): Monte Carlo extension of quasi-Monte Carlo."""

TOPICS = ("anova", "randomizations", "high_dimensions")
"""Its files of claims, in the order of the paper."""
