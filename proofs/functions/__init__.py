"""Integrands as sums of products of one-variable factors."""
