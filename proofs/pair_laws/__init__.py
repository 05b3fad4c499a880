"""Laws of one coordinate of a pair of points, and their kernels E[f(u) g(v)]."""
