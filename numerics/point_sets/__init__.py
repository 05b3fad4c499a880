"""Fixed point sets, as exact fractions and as machine words."""
