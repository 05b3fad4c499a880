"""Means, covariances, optimal weights and coefficients, ANOVA and gains."""
