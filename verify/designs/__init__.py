"""One class for each family of designs. The registry finds each file here by itself."""
