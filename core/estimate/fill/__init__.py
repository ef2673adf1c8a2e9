"""Figures for roads with no evidence, from the counted roads around them."""
