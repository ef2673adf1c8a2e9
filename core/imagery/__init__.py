"""Photos as arrays: transforms, detection and alignment."""
