"""Each design as a pure function from random inputs to points, plain and fast."""
