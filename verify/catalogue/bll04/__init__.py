"""Ben-Ameur, L'Ecuyer and Lemieux (2004): antithetic transformations and controls."""
