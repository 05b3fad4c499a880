"""Avramidis and Wilson: integrated variance reduction strategies (conference version of their 1996
paper).
"""
