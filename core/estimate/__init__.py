"""A road's AADT from its recorders, counts, old figure and photos."""
