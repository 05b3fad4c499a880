"""The notation for integrands and designs, read without evaluating any user text."""
