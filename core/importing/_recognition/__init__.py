"""Telling what a table holds from its cells and how they relate. Headings are only hints."""
