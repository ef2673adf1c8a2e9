"""The steps from a whole layer's evidence to its output columns, on arrays."""
