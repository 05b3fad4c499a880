"""The random inputs of a sampler: drawn from a seed, or enumerated."""
