"""The exact law of a NumPy sampler, from its code: it is run on draws that are symbols."""
