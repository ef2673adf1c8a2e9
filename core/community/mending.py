"""Names of release 0.2.0 that live in core.roads.graph.mending."""

from ..roads.graph.mending import NEAR_MISS_M, close_gaps, drop_repeats, near_misses

__all__ = ["NEAR_MISS_M", "close_gaps", "drop_repeats", "near_misses"]
