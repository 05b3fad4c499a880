"""Random designs, each described by the laws of its pairs."""
