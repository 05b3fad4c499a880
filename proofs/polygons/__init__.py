"""Piecewise polynomials on polygons: exact means and covariances in two variables."""
