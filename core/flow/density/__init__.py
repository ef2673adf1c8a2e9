"""Density and level of service from single photos."""
