"""Avramidis and Wilson: integrated variance reduction strategies (a conference version)."""
