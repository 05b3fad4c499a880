"""Estimate an integral with controls and conditioning, beside the exact values."""
