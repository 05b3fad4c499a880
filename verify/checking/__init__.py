"""Check a design: bias, group structure, equal weights, quality, and the user's integrands."""
