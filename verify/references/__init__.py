"""Reference values: each quantity, and batches of them."""
