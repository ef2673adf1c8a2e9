"""Speeds from the same vehicles in successive photos."""
