"""Control-variate estimators, from statistics that stream."""
