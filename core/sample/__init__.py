"""A small simulated study whose true AADT is known."""
