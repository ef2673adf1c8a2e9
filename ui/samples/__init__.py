"""The simulated samples, as files, layers and parameters."""
