"""When equal weights are optimal: the decision, its evidence, and a recheck."""
