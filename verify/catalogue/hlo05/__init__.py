"""Hickernell, Lemieux and Owen (2005): control variates for QMC, with its discussion."""
