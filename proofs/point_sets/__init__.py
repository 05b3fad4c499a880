"""Fixed point sets with rational coordinates, and the groups that they form."""
