"""Functions of a sum of one-variable terms, estimated through short Fourier series."""
