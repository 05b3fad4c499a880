"""L'Ecuyer and Tuffin (2009): the error distribution of randomly shifted lattice rules."""
