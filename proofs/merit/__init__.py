"""Figures of merit of fixed point sets."""
