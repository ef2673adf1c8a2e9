"""Finds vehicles in aerial photos."""
