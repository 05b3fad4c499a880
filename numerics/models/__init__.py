"""Models with many inputs: the Asian option and activity networks."""
