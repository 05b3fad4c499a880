"""Avramidis and Wilson: integrated variance reduction strategies (a conference version)."""

TOPICS = ("correlation_induction", "integrated_strategies")
"""Its files of claims, in the order of the paper."""
