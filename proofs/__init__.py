"""Derives exact and certified results. Draws no random number."""
