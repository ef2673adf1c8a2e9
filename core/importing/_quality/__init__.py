"""Judging lanes, bins and dates before anything is added up."""
