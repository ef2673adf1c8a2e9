"""Trying the methods on an agency's own recorders, each hidden in turn."""
