"""Grids of reference values for other people's tests."""
