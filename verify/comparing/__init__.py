"""A derivation beside a run, and the workers that runs are spread over."""
