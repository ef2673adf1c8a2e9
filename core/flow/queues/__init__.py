"""Queues, delay and signal timing at intersections."""
