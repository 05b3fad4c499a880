"""Graded numbers and the JSON form of results."""
