"""Formulas, the library of integrands, and the models."""
