"""Owen (1998): Monte Carlo extension of quasi-Monte Carlo."""
