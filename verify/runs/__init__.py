"""Ask numerics for what proofs derived, and compare."""
