"""Descriptions of designs, and the registry that hands them to both witnesses."""
