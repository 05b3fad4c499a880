"""L'Ecuyer and Tuffin (2009): the error distribution of randomly shifted lattice rules."""

TOPICS = ("expansions", "smooth_examples", "rough_integrands", "several_dimensions", "figures")
"""Its files of claims, in the order of the paper."""
