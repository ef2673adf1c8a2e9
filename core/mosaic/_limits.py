"""Limits on a download from a web layer, in tiles of 256 pixels a side."""

UNASKED_TILES = 500  # about 15 km of road
MOST_TILES = 50_000
