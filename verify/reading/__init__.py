"""Text, files and arrays become designs, integrands and samplers."""
