"""The error of a shifted rule as a function of the shift, and its law."""
