"""Counts the vehicles on every road that an orthophoto or a mosaic shows."""
