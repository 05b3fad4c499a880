"""Estimators run over a sampler: exhaustively in mpmath, or by sampling in floats."""
