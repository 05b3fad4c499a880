"""General theorems, as proofs that ``proofs.logic`` checks."""
