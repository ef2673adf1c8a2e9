"""Benchmarks that run only when named, such as `make bench ONLY=large.estimate`."""
