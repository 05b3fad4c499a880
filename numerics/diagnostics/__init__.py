"""Statistics of replicates from any sampler, and tests that hold under heavy tails."""
