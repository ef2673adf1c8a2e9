"""Factors: measured from recorders, stored as plain tables, looked up for a road."""
